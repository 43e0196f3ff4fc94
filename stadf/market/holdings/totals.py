"""Find the rows that only repeat others: totals, subtotals, and the lots of a position."""

import math
from bisect import bisect
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from stadf.market.contracts import contract_of
from stadf.market.files.formats.grid import GridRow
from stadf.market.full_names import TICKERS, ticker_of
from stadf.market.holdings.labels import could_be_ticker, is_lot, is_whole
from stadf.market.holdings.layout import Layout
from stadf.market.holdings.records import DoubtReason, Position, SkipReason
from stadf.market.names import coin_of, is_currency

# How many groups one subtotal may span. The more sums are tried, the likelier is a match by chance.
_MOST_GROUPS = 30
# So many digits do not add up by chance.
_TELLING_DIGITS = 5
_ROUNDING = 1e-3


@dataclass
class Repeats:
    """By line."""

    skipped: dict[int, SkipReason] = field(default_factory=dict)
    doubts: dict[int, DoubtReason] = field(default_factory=dict)

    def without(self, positions: Iterable[Position]) -> list[Position]:
        return [position for position in positions if position.line not in self.skipped]

    def skip(self, positions: Iterable[Position], reason: SkipReason) -> None:
        self.skipped |= {position.line: reason for position in positions}


def find_repeats(table: Layout, positions: list[Position], totals: Mapping[int, float]) -> Repeats:
    """`totals` has the value of each row that is labelled as one, by line."""
    repeats = Repeats()
    rows = {row.line: row for row in table.body}
    _nameless_lots(positions, repeats)
    _within_coins(table, rows, repeats.without(positions), repeats)
    _groups(repeats.without(positions), totals, repeats)
    kept = repeats.without(positions)
    if totals and not _agrees(kept, list(totals.values())):
        repeats.doubts[max(totals)] = "total-differs"
    _copies(table, rows, kept, repeats)
    return repeats


def _copies(table: Layout, rows: Mapping[int, GridRow], positions: list[Position], repeats: Repeats) -> None:
    """A row that comes twice, or a holding that comes again under new headings, as when a job appends."""
    accounts = table.headings.all("account", "kind", "side")
    seen = set()
    parts: dict[tuple[str, ...], int] = {}
    for position in positions:
        row = rows[position.line]
        if tuple(row.cells) in seen and (position.quantity or position.value):
            repeats.doubts.setdefault(row.line, "repeated-row")
        seen.add(tuple(row.cells))
        if table.restarts:
            part = bisect(table.restarts, row.line)
            if parts.setdefault((position.book, position.name, *map(row.cell, accounts)), part) != part:
                repeats.doubts.setdefault(row.line, "repeated-table")


def _nameless_lots(positions: list[Position], repeats: Repeats) -> None:
    """Rows with no name whose quantities add up to the row above them, or a last one that sums all."""
    runs: list[list[Position]] = []
    for position in positions:
        if position.name or not runs:
            runs.append([position])
        elif position.quantity is not None:
            runs[-1].append(position)
    for whole, *parts in runs:
        if parts and _adds_up([whole], parts):
            repeats.skip(parts, "lot")
    *others, last = repeats.without(positions) or [Position("")]
    if others and not last.name and last.quantity is not None:
        by_value = last.value is not None and _is_sum(last.value, [one.value or 0 for one in others])
        if by_value or math.isclose(
            last.quantity, sum(one.quantity or 0 for one in others), rel_tol=_ROUNDING
        ):
            repeats.skip([last], "total")


def _within_coins(
    table: Layout, rows: Mapping[int, GridRow], positions: list[Position], repeats: Repeats
) -> None:
    """A coin that is listed both whole and in parts."""
    names = table.headings.all("name", "label")
    marking = [
        column
        for column, words in table.words.items()
        if column not in names and any(is_lot(word) or is_whole(word) for word in words if len(word) < 40)
    ]
    by_coin = defaultdict(list)
    several_books = len({position.book for position in positions}) > 1
    for position in positions:
        if several_books and is_whole(position.book):
            repeats.skip([position], "total")
        elif position.name:
            by_coin[position.book, position.name.upper()].append(position)
    for own in by_coin.values():
        if len(own) == 1:
            continue
        marks = [(one, [rows[one.line].cell(column) for column in marking]) for one in own if marking]
        lots = [one for one, cells in marks if any(map(is_lot, cells))]
        wholes = [one for one, cells in marks if any(map(is_whole, cells))]
        marked = lots or wholes
        if 0 < len(marked) < len(own):
            repeats.skip(marked, "lot" if lots else "total")
            rest = repeats.without(own)
            if not (_adds_up(marked, rest) or _adds_up(marked[-1:], rest)):
                repeats.doubts[marked[0].line] = "total-differs"
        else:
            _unmarked_whole(rows, own, repeats)


def _unmarked_whole(rows: Mapping[int, GridRow], own: list[Position], repeats: Repeats) -> None:
    """The first or last row of a coin may sum the others, and leave their account or date blank."""
    for whole, parts in ((own[0], own[1:]), (own[-1], own[:-1])):
        if not _adds_up([whole], parts):
            continue
        row = rows[whole.line]
        blank = any(
            not row.cell(column) and all(rows[part.line].cell(column) for part in parts)
            for column in range(len(rows[parts[0].line].cells))
        )
        digits = (
            f"{abs(whole.quantity or whole.value or 0):.11e}".partition("e")[0].replace(".", "").rstrip("0")
        )
        telling = len(digits) >= _TELLING_DIGITS
        if blank and telling and len(parts) > 1:
            repeats.skip([whole], "total")
            return
        if blank or (telling and len(parts) > 1):
            repeats.doubts[whole.line] = "maybe-total"


def _adds_up(wholes: list[Position], parts: list[Position]) -> bool:
    by_quantity = all(one.quantity is not None for one in wholes + parts)
    whole, part = (
        math.fsum((one.quantity if by_quantity else one.value) or 0 for one in some)
        for some in (wholes, parts)
    )
    return whole != 0 and math.isclose(whole, part, rel_tol=1e-7)


def _groups(positions: list[Position], totals: Mapping[int, float], repeats: Repeats) -> None:
    """Rows with no quantity whose value is that of the rows below or above them."""
    sums = _sums_of_earlier(positions[::-1])
    found = {one.line for one in sums}
    sums += _sums_of_earlier([one for one in positions if one.line not in found])
    by_quantity = any(one.quantity is not None for one in positions)
    sure = [one for one in sums if not one.name or (by_quantity and not could_be_ticker(one.name))]
    found = {one.line for one in sums}
    rest = [one.value or 0 for one in positions if one.line not in found]
    # A coin may equal the sum of its neighbours by chance, unless the whole book adds up without it.
    together = [sum(one.value or 0 for one in sums)] if sums[1:] else []
    whole = math.fsum(rest)
    stated = [*totals.values(), *together, *(one.value or 0 for one in sure)]
    if any(_rounds_to(total, whole, len(rest)) for total in stated):
        sure = sums
    repeats.skip(sure, "total")
    repeats.doubts |= {one.line: "maybe-total" for one in repeats.without(sums)}


def _sums_of_earlier(positions: list[Position]) -> list[Position]:
    """Those that equal all rows before them, or all since an earlier row that could be a subtotal."""
    by_quantity = any(one.quantity is not None for one in positions)
    sums, running, count = [], 0.0, 0
    starts = deque[tuple[float, int]](maxlen=_MOST_GROUPS)
    for position in positions:
        value = position.value or 0
        possible = position.quantity is None and position.contract == "coin" and not _is_coin(position.name)
        if possible and value:
            fewest = 1 if by_quantity or not position.name else 2
            spans = [(running - before, count - counted) for before, counted in (*starts, (0.0, 0))]
            is_sum = any(rows >= fewest and _rounds_to(value, total, rows) for total, rows in spans)
            if is_sum:
                sums.append(position)
            else:
                running, count = running + value, count + 1
            if by_quantity or is_sum or not could_be_ticker(position.name):
                starts.append((running, count))
        else:
            running, count = running + value, count + 1
    return sums


@lru_cache(maxsize=16_384)
def _is_coin(name: str) -> bool:
    known = coin_of(name.upper()) in TICKERS or is_currency(name)
    return bool(known or ticker_of(name) or contract_of(name))


def _is_sum(total: float, values: list[float]) -> bool:
    return _rounds_to(total, math.fsum(values), len(values))


def _rounds_to(total: float, exact: float, rows: int) -> bool:
    """Whether rounding each row, to cents or to whole units, could explain the gap."""
    unit = 1 if total.is_integer() and abs(exact - round(exact)) < 1e-6 else 0.01
    return abs(total - exact) <= min(unit * (rows + 1) / 2, _ROUNDING * abs(total))


def _agrees(positions: list[Position], totals: list[float]) -> bool:
    """Whether a total, or all together, is the book's. That cannot be checked across currencies."""
    values = [one.value for one in positions if one.value is not None and one.contract != "inverse"]
    if len(values) < len(positions) or len({one.currency for one in positions}) > 1:
        return True
    sums = (math.fsum(values), math.fsum(map(abs, values)))
    return any(math.isclose(total, own, rel_tol=0.01) for total in (*totals, sum(totals)) for own in sums)
