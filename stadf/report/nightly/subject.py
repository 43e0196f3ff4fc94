"""The lines that sum up a night. None of them may read as all clear while an asset fails to be tested."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stadf.model.episodes import ALERT, FLAGS
from stadf.model.night import Night
from stadf.model.records import Status
from stadf.report.nightly.asset_changes import TRANSITIONS, News
from stadf.report.nightly.asset_view import Row, is_tested
from stadf.report.nightly.coin_view import Coin
from stadf.report.text.episodes import WORDS
from stadf.report.text.formats import counted, one_line

# More names, or longer ones, would push the rest of the news out of a subject line.
_MOST_NAMED = 3
_NAMED_LENGTH = 26
# Times the level: once for the live test, and a half for the corrected one, which must also point up.
CHANCE_FLAGS = 1.5


class Clause(NamedTuple):
    """Such as "2 new surges", with the coins that it counts. A lower `tier` has its coins named first."""

    text: str
    coins: list[str]
    tier: int


def clauses(news: Mapping[str, list[News]], coins: Sequence[Coin]) -> list[Clause]:
    """What opened, what ended and what is still open. A coin is in one clause of open flags at most."""

    def having(transition: str, what: str = "", restored: bool = False) -> list[str]:
        return [
            name
            for name, items in news.items()
            if any(
                (item.transition, item.restored) == (transition, restored) and what in ("", item.what)
                for item in items
            )
        ]

    found, new = [], []
    newly_flagged: list[str] = []
    for what, words in WORDS.items():
        if opened := [
            name for name in having("opened", what) if what not in FLAGS or name not in newly_flagged
        ]:
            found.append(Clause(counted(len(opened), f"new {words.noun}"), opened, 0))
            new.append(what)
            newly_flagged += opened if what in FLAGS else []
    again = [name for name in having("opened", restored=True) if name not in newly_flagged]
    found.append(Clause(f"{len(again)} open again", again, 0))
    for what, words in WORDS.items():
        for transition in TRANSITIONS[1:]:
            named = having(transition, what)
            count = len(named) if new == [what] == [ALERT] else counted(len(named), words.noun)
            found.append(Clause(f"{count} {transition}", named, 2))
    older = [coin for coin in coins if coin.flagged and coin.name not in newly_flagged + again]
    if any(clause.coins for clause in found):
        nouns = {"alert" if coin.in_alert else "surge" for coin in older}
        count = counted(len(older), nouns.pop() if len(nouns) == 1 else "flag")
        found.append(Clause(f"{count} still open", [coin.name for coin in older], 1))
    else:
        for noun, in_alert in (("bubble alert", True), ("surge", False)):
            named = [coin.name for coin in older if coin.in_alert == in_alert]
            found.append(Clause(f"{counted(len(named), noun)} open", named, 1))
    return [clause for clause in found if clause.coins]


def with_names(found: Sequence[Clause], coins: Sequence[Coin]) -> list[str]:
    """Names up to three coins in all: the new, then the open, then the ended, and the held before others."""
    places = {coin.name: place for place, coin in enumerate(coins)}
    ranked = sorted(
        (clause.tier, places.get(name, len(places)), name, number)
        for number, clause in enumerate(found)
        for name in clause.coins
    )
    chosen: dict[str, int] = {}
    for *_, name, number in ranked:
        if len(chosen) < _MOST_NAMED:
            chosen.setdefault(name, number)
    texts = []
    for number, clause in enumerate(found):
        named = [one_line(name, _NAMED_LENGTH) for name, where in chosen.items() if where == number]
        rest = "\N{HORIZONTAL ELLIPSIS}" * (len(named) < len(clause.coins))
        texts.append(f"{clause.text} ({', '.join(named)}{rest})" if named else clause.text)
    return texts


def summed_up(night: Night, alarms: list[str], coins: Sequence[Coin], rows: Sequence[Row]) -> str:
    """Such as "market in alert, 2 new surges, 5 alerts still open, 1 asset untested"."""
    parts = list(alarms)
    for status, words in ((Status.WATCH, "on watch"), (Status.FALLING, "falling")):
        if not alarms and (count := sum(coin.lead.status is status for coin in coins)):
            parts.append(f"{count} {words}")
    text = _with_coverage(parts, bool(alarms), rows)
    return f"{text}, holdings not read" if night.book and night.book.problem else text


def _with_coverage(parts: list[str], alarming: bool, rows: Sequence[Row]) -> str:
    tested = sum(any(map(is_tested, row.results)) for row in rows)
    untested = sum(row.failed and not row.tested for row in rows)
    partly = sum(row.failed and row.tested for row in rows)
    total = counted(len(rows), "asset")
    if not tested:
        gap = f"nothing was tested ({total} untested)" if rows else "nothing was tested (no assets)"
        return ", ".join([gap, *parts])
    if not untested and not partly:
        if alarming:
            return ", ".join(parts)
        among = f"no bubble alert among {counted(tested, 'asset')}"
        return ", ".join(["no bubble alert", *parts] if parts else [among])
    count, state = (untested, "untested") if untested else (partly, "partly untested")
    if alarming and 2 * count < len(rows):
        return ", ".join([*parts, f"{counted(count, 'asset')} {state}"])
    # A phone cuts the subject short, so the gap goes before anything that sounds calm.
    rest = [] if alarming else ["no alert among the rest" if untested else "no alert"]
    return ", ".join([f"{count} of {total} {state}", *rest, *parts])


def chance_line(rows: Sequence[Row], level: float) -> str:
    """How many assets would be in alert or on watch if none were in a bubble."""
    tested = [row for row in rows if row.tested]
    if not tested:
        return ""
    # An asset's windows overlap, so together they flag between as many as one does and their sum.
    rate = CHANCE_FLAGS * level
    low = rate * len(tested)
    high = sum(min(1, rate * sum(map(is_tested, row.results))) for row in tested)
    ends = [f"{end:.1g}" if end < 0.95 else f"{end:.0f}" for end in (low, high)]
    flagged = sum(row.status in (Status.ALERT, Status.WATCH) for row in tested)
    return (
        f"Among {counted(len(tested), 'tested asset')}, chance alone would put about "
        f"{' to '.join(dict.fromkeys(ends))} in alert or on watch on an average night; "
        f"tonight there {'is' if flagged == 1 else 'are'} {flagged or 'none'}."
    )
