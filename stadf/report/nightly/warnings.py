"""What a report cannot vouch for: failures loudly, and what is expected in one quiet line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from stadf.model.night import Night
from stadf.model.records import Reason
from stadf.report.nightly.asset_view import Row, is_tested
from stadf.report.text import tests_and_odds
from stadf.report.text.books import book_warnings
from stadf.report.text.formats import counted, names
from stadf.report.text.reasons import in_words

_LONGEST_LIST = 78
_AFRESH = "starting afresh after a long gap, a redenomination or a reused ticker"


def warnings(night: Night, rows: Sequence[Row], short: Mapping[str, str]) -> list[str]:
    found = book_warnings(night.books)
    if lost := sorted({short[event.asset] for event in night.events if event.kind == "lost"}):
        found.append(
            f"Lost sight of {names(lost, 4)}: there is no close tonight, "
            "so the price may have collapsed unseen."
        )
    if (market := night.market) and market.before and market.revised_to:
        facts = {"day": str(night.since), "old": market.before.value, "new": market.revised_to.value}
        found.append(in_words(Reason("market-revised", facts)))
    return [*found, gap] if (gap := _failures(rows)) else found


def _failures(rows: Sequence[Row]) -> str:
    if not rows:
        return "No asset is on the watchlist, so nothing was tested. Add a source or import prices."
    untested = [row for row in rows if row.failed and not row.tested]
    if not any(is_tested(result) for row in rows for result in row.results):
        text = "No asset could be tested"
    elif untested:
        listed = ", ".join(row.name for row in untested)
        every = sum(not row.tested for row in rows)
        details = [listed] * (len(listed) <= _LONGEST_LIST)
        details += [f"{every - len(untested)} as expected"] * (every > len(untested))
        text = f"{every} of {counted(len(rows), 'asset')} could not be tested"
        text += f" ({', and '.join(details)})" if details else ""
    else:
        partly = sum(row.failed for row in rows)
        return f"{counted(partly, 'asset')} could not be tested in every window." if partly else ""
    if flagged := [row for row in untested if row.alert or row.surge]:
        what = "alert" if all(row.alert for row in flagged) else "alert or surge"
        text += f", {len(flagged)} of them with an open {what}"
    return f"{text}. Untested does not mean clear."


def expected(rows: Sequence[Row]) -> str:
    """Such as "Not tested, as expected: USDC/USDT (pegged); NEW/USDT (too little history)"."""
    groups = defaultdict(list)
    for row in rows:
        # A peg that has failed is news, and must not read as expected.
        if not row.tested and not row.failed and not row.losses:
            groups[_AFRESH if row.starts_afresh else tests_and_odds.in_words(row.entry)].append(row.name)
    told = "; ".join(f"{names(assets, 3)} ({why})" for why, assets in groups.items())
    return told and f"Not tested, as expected: {told}."
