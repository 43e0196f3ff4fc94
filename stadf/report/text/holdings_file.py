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
}
DOUBTED: dict[DoubtReason, str] = {
    "amount-or-money": "the amounts were taken as coins, though a currency stands beside them. "
    "Head the column quantity, or value if it is money",
    "contract-size": "the size was taken as coins, but it may count contracts. "
    "Add a column headed contract size, or the position's value",
    "dated-rows": "the rows are of different days, and all were counted. Export every account on one day",
    "free-only": "only what is available was counted, as no column gives what is locked. "
    "Add a column headed locked or total",
    "inverse-size": "this is an inverse contract, so its size was taken as dollars or as the venue's usual "
    "lots of dollars, not as coins. Add its value under the heading Value (USD)",
    "left-behind": "this account is missing from the latest snapshot, so it was left out. "
    "Export every account on one day",
    "locked-apart": "what is locked was taken to be part of the balance. "
    "Head the balance total if it is, or free if it is not",
    "maybe-debt": "a debt is mentioned, but nothing was subtracted. "
    "Give each debt a row of its own, with a minus sign",
    "maybe-total": "the row equals the sum of others, and was counted. Remove it if it is a total",
    "repeated-row": "the row is the same as an earlier one, and both were counted. "
    "Remove it if it is a copy, or add an account column",
    "repeated-table": "the coin is listed again after the headings are, and both rows were counted. "
    "Keep the latest list, or add an account column",
    "total-differs": "this total is not the sum of the rows that were read. See that no row is missing",
    "two-amounts": "two columns could be the quantity. Head the right one quantity",
    "two-lunas": "LUNA was taken as the new coin, but Kraken gives that name to the old one. "
    "Write LUNC for the old coin, or LUNA2 for the new",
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
