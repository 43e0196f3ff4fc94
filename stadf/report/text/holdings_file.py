"""Words for the rows of a holdings file that were skipped or doubted. None of them gives an amount."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from stadf.market.holdings.records import Doubt, DoubtReason, Skipped, SkipReason
from stadf.report.text.formats import names

Reason = TypeVar("Reason", SkipReason, DoubtReason)

SKIPPED: dict[SkipReason, str] = {
    "remark": "a title or a remark",
    "headings": "the headings again",
    "total": "a total of other rows",
    "lot": "a part of a position that is counted whole",
    "other-table": "part of a table that lists no balances",
    "earlier-snapshot": "part of an earlier snapshot",
    "empty": "a row that holds nothing",
}
DOUBTED: dict[DoubtReason, str] = {
    "contract-size": "the size was taken as coins, but this venue often counts contracts. "
    "Add a column headed contract size, or the position's value",
    "dated-rows": "the rows have different dates, and were all taken as held today. "
    "If they are transactions, export your balances instead",
    "left-behind": "this account is missing from the latest snapshot, so it was left out. "
    "Export every account on one day",
    "repeated-row": "the same as an earlier row, and both were counted. Remove one if it is a copy",
    "total-differs": "this total is not the sum of the rows that were read. Check that no row is missing",
}
_MOST_LINES = 5


def describe_skipped(skipped: Iterable[Skipped]) -> list[str]:
    """A sentence for each reason."""
    return [
        f"Skipped {lines}: {SKIPPED[reason]}."
        for reason, lines in _lines((one.reason, one.line) for one in skipped)
    ]


def describe_doubts(doubts: Iterable[Doubt]) -> list[str]:
    """A warning for each reason, with its remedy."""
    return [
        f"Check {lines} of the holdings file: {DOUBTED[reason]}."
        for reason, lines in _lines((one.reason, one.line) for one in doubts)
    ]


def _lines(rows: Iterable[tuple[Reason, int]]) -> list[tuple[Reason, str]]:
    grouped = defaultdict(list)
    for reason, line in rows:
        grouped[reason].append(str(line))
    return [
        (reason, f"{'lines' if lines[1:] else 'line'} {names(lines, _MOST_LINES)}")
        for reason, lines in grouped.items()
    ]
