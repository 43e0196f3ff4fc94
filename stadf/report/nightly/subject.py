"""The lines that sum up a night. None of them may read as all clear while an asset fails to be tested."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from stadf.model.episodes import ALERT, CRASH, DEPEG, FLAGS, LOSSES
from stadf.model.night import Night
from stadf.model.records import Status
from stadf.report.nightly.asset_changes import TRANSITIONS, News
from stadf.report.nightly.asset_view import Row, is_tested
from stadf.report.nightly.books.decisions_view import DecisionsView
from stadf.report.nightly.books.move_view import loss_clauses
from stadf.report.nightly.coin_changes import worst_first
from stadf.report.nightly.coin_view import Coin
from stadf.report.text.episodes import WORDS
from stadf.report.text.formats import counted, one_line
from stadf.report.text.risk.limits import breach_name

# More names, or longer ones, would push the rest of the news out of a subject line.
_MOST_NAMED = 3
_MOST_NAMED_LOSSES = 5
_NAMED_LENGTH = 26
_LONGEST_SUBJECT = 165
# Times the level: once for the live test, and a half for the corrected one, which must also point up.
CHANCE_FLAGS = 1.5
# The order in which clauses have their coins named. What is acknowledged is only counted.
_NEW, _HELD_ENDED, _OPEN, _ENDED, _QUIET = range(5)


class Clause(NamedTuple):
    """Such as "2 new surges", with the coins that it counts. A lower `tier` has its coins named first."""

    text: str
    coins: list[str]
    tier: int

    def naming(self, named: Sequence[str]) -> str:
        listed = ", ".join(one_line(name, _NAMED_LENGTH) for name in named)
        rest = "\N{HORIZONTAL ELLIPSIS}" * (len(named) < len(self.coins))
        return f"{self.text} ({listed}{rest})" if named else self.text


@dataclass(frozen=True)
class Headlines:
    """What costs the readers money comes first, then the market, then alerts and surges, then any gap."""

    night: Night
    news: Mapping[str, list[News]]
    coins: Sequence[Coin]
    rows: Sequence[Row]
    market: str
    decisions: DecisionsView

    @property
    def subject(self) -> str:
        """On a night of losses, what merely stays open is left to the mail."""
        clauses = [
            clause for clause in self._clauses if not (self._losses and clause.tier in (_OPEN, _QUIET))
        ]
        text = self._summed_up(_with_names(clauses, self.coins, self._held))
        # The end of a long subject is cut off, and that is where a gap in the coverage stands.
        while len(text) > _LONGEST_SUBJECT and clauses and clauses[-1].tier != _NEW:
            clauses.pop()
            text = self._summed_up(_with_names(clauses, self.coins, self._held))
        return text

    @property
    def headline(self) -> str:
        """The subject with fewer names. On a night of losses it leaves the endings to the lines below it."""
        return self._summed_up([c.text for c in self._clauses if not self._losses or c.tier == _NEW])

    @cached_property
    def _held(self) -> frozenset[str]:
        return self.night.stakes.longs | self.night.stakes.shorts

    @cached_property
    def _losses(self) -> list[str]:
        """Each names its own coins, whatever else the night has to say."""
        found, books = [], self.night.books
        for kind in LOSSES:
            opened, worsened = self._having("opened", kind), self._having("worsened", kind)
            found.append(Clause(counted(len(opened), f"new {kind}"), opened, _NEW))
            found.append(Clause(f"{counted(len(worsened), kind)} worsened", worsened, _NEW))
        unpriced = list(
            dict.fromkeys(coin for book in books for coin in book.stopped_coins + book.broken_coins)
        )
        found.append(Clause(f"no price for {counted(len(unpriced), 'held coin')}", unpriced, _NEW))
        named = [(c, worst_first(c.coins, self.coins)[:_MOST_NAMED_LOSSES]) for c in found if c.coins]
        # A depeg is news to all, but yields to what the readers hold.
        named.sort(key=lambda pair: self._held.isdisjoint(pair[0].coins))
        told = {coin for _, coins in named for coin in coins}
        return [clause.naming(coins) for clause, coins in named] + loss_clauses(books, told) + self._breaches

    @property
    def _breaches(self) -> list[str]:
        changes, with_book = self.night.limit_changes, len(self.night.books) > 1
        named = [
            breach_name(one.episode, with_book=with_book) for one in changes if one.transition == "opened"
        ]
        clause = Clause(f"{counted(len(named), 'limit')} breached", named, _NEW)
        return [clause.naming(named[:_MOST_NAMED])] if named else []

    @cached_property
    def _clauses(self) -> list[Clause]:
        """What opened, what ended and what is still open. New and still open add up to the page's count."""
        found = []
        opened = {kind: self._having("opened", kind) for kind in WORDS}
        for kind in FLAGS:
            found.append(Clause(counted(len(opened[kind]), f"new {WORDS[kind].noun}"), opened[kind], _NEW))
        again = {kind: self._having("opened", kind, restored=True) for kind in WORDS}
        reopened = list(dict.fromkeys(name for names in again.values() for name in names))
        found.append(Clause(f"{len(reopened)} open again", reopened, _NEW))
        found += [Clause(words, coins, _NEW) for words, coins in self.decisions.woken.items()]
        for kind, words in WORDS.items():
            for transition in TRANSITIONS[2:]:
                # That a crash or a rally has run its course is no headline.
                named = [] if kind in LOSSES and transition == "faded" else self._having(transition, kind)
                is_plain = kind == ALERT and [what for what in WORDS if opened[what]] == [ALERT]
                count = len(named) if is_plain else counted(len(named), words.noun)
                found.append(Clause(f"{count} {transition}", named, _ENDED))
        still = any(clause.coins for clause in found)
        for kind in (*FLAGS, *LOSSES):
            words, told = WORDS[kind], self._opened(kind)
            coins = [
                coin for coin in self.coins if kind in (coin.kinds if kind in FLAGS else coin.present_losses)
            ]
            quiet = [coin.name for coin in coins if (coin.name, kind) in self.decisions.quiet]
            older = [coin.name for coin in coins if coin.name not in told and coin.name not in quiet]
            text = (
                f"{counted(len(older), kind)} still open"
                if still
                else f"{counted(len(older), words.noun)} open"
            )
            if kind in LOSSES and kind != DEPEG:
                text = f"{counted(len(older), 'held coin' if kind == CRASH else 'short')} in a {kind}"
            found.append(Clause(text, older, _OPEN))
            found.append(Clause(f"{counted(len(quiet), words.noun)} acknowledged", quiet, _QUIET))
        return [clause for clause in found if clause.coins]

    def _having(self, transition: str, kind: str, restored: bool = False) -> list[str]:
        wanted = transition, kind, restored
        found = (
            item.moved_coin or name
            for name, items in self.news.items()
            for item in items
            if (item.transition, item.what, item.restored) == wanted
        )
        return list(dict.fromkeys(found))

    def _opened(self, kind: str) -> set[str]:
        wanted = "opened", kind
        return {
            name for name, items in self.news.items() if any((i.transition, i.what) == wanted for i in items)
        }

    def _summed_up(self, texts: list[str]) -> str:
        alarms = [*filter(None, [self.market]), *texts]
        is_alarming = bool(self._losses or alarms)
        text = _with_coverage(
            self._losses, alarms if is_alarming else self._calm_counts, is_alarming, self.rows
        )
        book = self.night.book
        return f"{text}, holdings not read" if book and book.problem else text

    @property
    def _calm_counts(self) -> list[str]:
        counts = {
            "in a crash": sum(CRASH in coin.kinds for coin in self.coins),
            "on watch": sum(coin.lead.status is Status.WATCH for coin in self.coins),
            "falling": sum(coin.lead.status is Status.FALLING for coin in self.coins),
        }
        return [f"{count} {words}" for words, count in counts.items() if count]


def _with_names(found: Sequence[Clause], coins: Sequence[Coin], held: Container[str]) -> list[str]:
    """Names up to three coins in all: the new, then the open, then the ended, and the held before others.

    The ending of a held coin's flag is tonight's news, so it goes before what merely stays open.
    """
    places = {coin.name: place for place, coin in enumerate(coins)}
    ranked = sorted(
        (
            _HELD_ENDED if clause.tier == _ENDED and name in held else clause.tier,
            places.get(name, len(places)),
            name,
            number,
        )
        for number, clause in enumerate(found)
        for name in clause.coins
        if clause.tier != _QUIET
    )
    chosen: dict[str, int] = {}
    for *_, name, number in ranked:
        if len(chosen) < _MOST_NAMED:
            chosen.setdefault(name, number)
    return [
        clause.naming([name for name, where in chosen.items() if where == number])
        for number, clause in enumerate(found)
    ]


def _with_coverage(losses: list[str], parts: list[str], alarming: bool, rows: Sequence[Row]) -> str:
    """Only a failure is worth the subject. The count is then that of the page, pegs and all."""
    tested = sum(any(map(is_tested, row.results)) for row in rows)
    failed = sum(row.failed and not row.tested for row in rows)
    partly = sum(row.failed and row.tested for row in rows)
    total = counted(len(rows), "asset")
    if not tested:
        gap = f"nothing was tested ({total} untested)" if rows else "nothing was tested (no assets)"
        return ", ".join([*losses, gap, *parts])
    if not failed and not partly:
        if alarming:
            return ", ".join([*losses, *parts])
        among = f"no bubble alert among {counted(tested, 'asset')}"
        return ", ".join(["no bubble alert", *parts] if parts else [among])
    count, state = (
        (sum(not row.tested for row in rows), "untested") if failed else (partly, "partly untested")
    )
    if alarming and 2 * (failed or partly) < len(rows):
        return ", ".join([*losses, *parts, f"{counted(count, 'asset')} {state}"])
    # A phone cuts the subject short, so the gap goes before anything that sounds calm.
    rest = [] if alarming else ["no alert among the rest" if failed else "no alert"]
    return ", ".join([*losses, f"{count} of {total} {state}", *rest, *parts])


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
