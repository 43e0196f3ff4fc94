"""Find the day that a book's rows are of, and never add up the balances of several days."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import islice, pairwise

from stadf.market.files.dates.parse_cell import ORDERS, Spelling, is_bare_number, is_clock, spelling
from stadf.market.files.formats.grid import GridRow
from stadf.market.files.options import DateOrder
from stadf.market.holdings.columns import HoldingsColumns
from stadf.market.holdings.layout import Layout
from stadf.market.holdings.ledgers import ledger_error, lists_contracts
from stadf.market.holdings.records import Doubt, HoldingsError, Skipped, SnapshotRule

_DATED_TITLE = re.compile(
    r"\b(?:as at|as of|balances? (?:on|at)|snapshot|last updated|stand|stichtag)\b", re.I
)
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d? \w{3,9},? \d{4}|\w{3,9} \d\d?, \d{4}")
_NOT_OF_THE_BALANCE = re.compile("acqui|purchas|bought|buy|open|creat|start|first|last|end|expir|matur|lock")
_SAMPLE_CELLS = 20


@dataclass
class Snapshot:
    """The rows that count, and their day if the file gives it beyond doubt."""

    rows: list[GridRow]
    day: date | None = None
    skipped: list[Skipped] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


class RowDates:
    """Dates the rows of a table, by a column or else by the titles above them."""

    def __init__(self, table: Layout, columns: HoldingsColumns, remarks: list[GridRow]) -> None:
        headings = table.headings
        self._name = columns.names[0]
        self._accounts = headings.all("account")
        self._identity = [self._name, *self._accounts, *columns.kinds, *columns.sides]
        column = _date_column(table)
        if column is None:
            self._stamps = _by_titles(table, remarks)
        else:
            clocks = [one for one in headings.all("date") if _mostly(table, one, is_clock) and one != column]
            clock = next(iter(clocks), None)
            self._stamps = {row.line: f"{row.cell(column)} {row.cell(clock)}".strip() for row in table.body}
        self._of_balances = column is None or column in headings.all("as-of")
        self._of_updates = column in headings.all("updated") or lists_contracts(table)

    def snapshot(self, rows: list[GridRow], book: str, rule: SnapshotRule) -> Snapshot:
        """The rows of one book, if they are of one moment. Raises HoldingsError otherwise."""
        readings = _readings({self._stamps.get(row.line, "") for row in rows})
        if not readings[0]:
            return Snapshot(rows)
        groups = self._grouped(rows, readings[0]) if len(readings[0]) > 1 else [rows]
        last_days = {max(reading.values()).date() for reading in readings}
        day = min(last_days) if len(last_days) == 1 else None
        if len(groups) == 1:
            return Snapshot(rows, day)
        held = [set(map(self._identify, group)) for group in groups]
        recurs = sum(map(len, held)) > len(set().union(*held))
        if not recurs and self._of_updates:
            return Snapshot(rows)
        if not recurs and self._of_balances and rule == "refuse":
            return Snapshot(rows, day, doubts=[Doubt(groups[0][0].line, "dated-rows", book)])
        first, last = groups[0][0].line, groups[-1][0].line
        lines = f"lines {min(first, last)} and {max(first, last)}"
        if not (self._of_balances or _look_alike(groups, held)):
            remedy = " If they are balances, remove the dates, or head them acquired."
            raise ledger_error(f"{lines} are of different dates", remedy)
        if rule == "refuse":
            raise HoldingsError(
                f"{lines} are of different dates, so it is ambiguous which balances are held. If these are "
                'snapshots, keep one, or set holdings.snapshots = "latest". '
                "If this is a list of transactions, export your balances."
            )
        if any(self._grouped(rows, reading)[-1] != groups[-1] for reading in readings[1:]):
            raise HoldingsError(
                f"the dates on {lines} could have the day or the month first. Write them as YYYY-MM-DD."
            )
        return self._latest(rows, groups, book, day)

    def _latest(
        self, rows: list[GridRow], groups: list[list[GridRow]], book: str, day: date | None
    ) -> Snapshot:
        dated = {row.line for group in groups for row in group}
        for row in rows:
            if row.line not in dated:
                raise HoldingsError(f"line {row.line} has no date, so it is in no snapshot. Give it one.")
        present = set(map(self._account, groups[-1]))
        missing = {self._account(row): row.line for row in groups[-2] if self._account(row) not in present}
        return Snapshot(
            groups[-1],
            day,
            [Skipped(row.line, "earlier-snapshot", book) for group in groups[:-1] for row in group],
            [Doubt(line, "left-behind", book) for line in missing.values()],
        )

    def _grouped(self, rows: list[GridRow], moments: dict[str, datetime]) -> list[list[GridRow]]:
        """Oldest first. An export takes a while, so a day is one snapshot until a holding comes again."""
        at = defaultdict(list)
        for row in rows:
            if moment := moments.get(self._stamps.get(row.line, "")):
                at[moment].append(row)
        groups: list[list[GridRow]] = []
        day, seen = None, set[tuple[str, ...]]()
        for moment in sorted(at):
            held = set(map(self._identify, at[moment]))
            if moment.date() != day or not seen.isdisjoint(held):
                groups.append([])
                day, seen = moment.date(), set()
            groups[-1] += at[moment]
            seen |= held
        return groups

    def _identify(self, row: GridRow) -> tuple[str, ...]:
        return tuple(row.cell(column).casefold() for column in self._identity)

    def _account(self, row: GridRow) -> tuple[str, ...]:
        return tuple(row.cell(column).casefold() for column in self._accounts)


def _look_alike(groups: list[list[GridRow]], held: list[set[tuple[str, ...]]]) -> bool:
    """Snapshots list mostly the same holdings, one after another. Transactions seldom do."""
    shared = sum(len(one & other) for one, other in pairwise(held))
    several = any(group[1:] for group in groups)
    return several and 3 * shared >= 2 * sum(min(len(one), len(other)) for one, other in pairwise(groups))


def _date_column(table: Layout) -> int | None:
    for column in table.headings.all("as-of", "date", "updated"):
        if _mostly(table, column, spelling):
            return column
    for column in table.unknown:
        if not _NOT_OF_THE_BALANCE.search(table.top.cells[column].casefold()) and _mostly(
            table, column, lambda cell: not is_bare_number(cell) and _DATE.search(cell) and spelling(cell)
        ):
            return column
    return None


def _mostly(table: Layout, column: int, test: Callable[[str], object]) -> bool:
    cells = list(islice(filter(None, (row.cell(column) for row in table.body)), _SAMPLE_CELLS))
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _by_titles(table: Layout, remarks: list[GridRow]) -> dict[int, str]:
    """Each row takes the date of the last title above it that gives one."""
    titles = {}
    for row in table.titles + remarks:
        text = " ".join(row.cells).strip()
        if (found := _DATE.findall(text)) and (_DATED_TITLE.search(text) or _DATE.fullmatch(text)):
            titles[row.line] = found[-1]
    stamps, stamp = {}, ""
    for row in table.titles + table.body if titles else []:
        stamps[row.line] = stamp = titles.get(row.line, stamp)
    return stamps


def _readings(stamps: set[str]) -> list[dict[str, datetime]]:
    """The moment of each stamp that is a date, under each order of day and month that fits them all."""
    spelled = {stamp: found for stamp in stamps if (found := spelling(stamp))}
    readings = [_under(spelled, order) for order in ORDERS]
    fullest = max(map(len, readings))
    return [one for at, one in enumerate(readings) if len(one) == fullest and one not in readings[:at]]


def _under(spelled: dict[str, Spelling], order: DateOrder) -> dict[str, datetime]:
    moments = ((stamp, found.under(order)) for stamp, found in spelled.items())
    # Moments with a zone cannot be compared with those that have none.
    return {stamp: moment.replace(tzinfo=None) for stamp, moment in moments if moment}
