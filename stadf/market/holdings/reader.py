"""Read a file of holdings: find its tables, prove that they are balances, and count each position once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from operator import attrgetter
from pathlib import Path

from stadf.market.files.formats.grid import GridRow
from stadf.market.files.records import FileError
from stadf.market.holdings.columns import choose_columns
from stadf.market.holdings.labels import heads_debts
from stadf.market.holdings.layout import Layout, Sheet, find_sheets
from stadf.market.holdings.ledgers import ledger_error, ledger_evidence
from stadf.market.holdings.records import Doubt, HoldingsError, HoldingsFile, Position, Skipped, SnapshotRule
from stadf.market.holdings.rows import RowReader
from stadf.market.holdings.snapshots import RowDates
from stadf.market.holdings.totals import find_repeats
from stadf.market.holdings.written_names import with_old_luna

_LINE = attrgetter("line")


def read_holdings(path: Path) -> tuple[Position, ...]:
    """The positions of a CSV or xlsx file, one for each row. Raises HoldingsError rather than guess."""
    return read_holdings_file(path).positions


def read_holdings_file(
    path: Path, *, snapshots: SnapshotRule = "refuse", by_book: bool = False
) -> HoldingsFile:
    """The positions, with the rows that were skipped or doubted. Raises HoldingsError rather than guess.

    With `snapshots="latest"`, a file of several days gives each book's last. With `by_book`, a fault in
    one book's rows goes into `problems`, and the other books are still read.
    """
    try:
        sheet = _balances(find_sheets(path))
        reading = _Reading(snapshots, skipped=sheet.skipped)
        for table in sheet.tables:
            reading.add(table)
    except (FileError, HoldingsError) as error:
        raise HoldingsError(f"{path}: {error}") from None
    problems = {book: f"{path}: {problem}" for book, problem in reading.problems.items()}
    if problems and not (by_book and "book" in reading.columns):
        raise HoldingsError(next(iter(problems.values())))
    return HoldingsFile(
        positions=tuple(sorted((one for one in reading.positions if one.book not in problems), key=_LINE)),
        skipped=tuple(sorted(reading.skipped, key=_LINE)),
        doubts=tuple(sorted(reading.doubts, key=_LINE)),
        columns=reading.columns,
        days=reading.days,
        problems=problems,
    )


def _balances(sheets: list[Sheet]) -> Sheet:
    """The one sheet that lists balances, without its tables of transactions."""
    found, ledgers = [], []
    for sheet in sheets:
        balances = Sheet([], sheet.skipped)
        for table in sheet.tables:
            if evidence := ledger_evidence(table):
                ledgers.append(evidence)
                balances.skipped += [Skipped(row.line, "other-table") for row in (table.top, *table.body)]
            else:
                balances.tables.append(table)
        found += [balances] if balances.tables else []
    if ledgers and not any(table.body for sheet in found for table in sheet.tables):
        raise ledger_error(ledgers[0])
    if found[1:]:
        raise HoldingsError("several of its sheets list holdings. Keep one, or hide the others.")
    return found[0]


@dataclass
class _Reading:
    """What the tables have given so far."""

    snapshots: SnapshotRule
    positions: list[Position] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    days: dict[str, date] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)

    def add(self, table: Layout) -> None:
        columns = choose_columns(table)
        reader = RowReader(table, columns)
        self.columns = columns.described(table.top) | self.columns
        rows = {row.line: row for row in table.body} if columns.doubts else {}
        self.doubts += [
            replace(one, book=reader.book_of(rows[one.line])) if one.line in rows else one
            for one in columns.doubts
        ]
        self.skipped += [Skipped(row.line, "remark") for row in reader.remarks]
        self.skipped += [Skipped(row.line, "total", reader.book_of(row)) for row in reader.totals]
        read = self._read_books(reader, RowDates(table, columns, reader.remarks))
        positions = self._counted_once(table, reader, read)
        _refuse_unsigned_debts(table, positions)
        _refuse_overlap(self.positions, positions)
        self.positions += positions

    def _read_books(self, reader: RowReader, dates: RowDates) -> list[Position]:
        by_book = defaultdict(list)
        for row in reader.holdings:
            by_book[reader.book_of(row)].append(row)
        positions = []
        for book, rows in by_book.items():
            try:
                positions += self._read_book(reader, dates, book, rows)
            except HoldingsError as error:
                self.problems.setdefault(book, str(error))
        return sorted(positions, key=_LINE)

    def _read_book(
        self, reader: RowReader, dates: RowDates, book: str, rows: list[GridRow]
    ) -> list[Position]:
        snapshot = dates.snapshot(rows, book, self.snapshots)
        read = [reader.position(row) for row in snapshot.rows]
        positions, doubts = with_old_luna([position for position, _ in read])
        self.skipped += snapshot.skipped
        self.doubts += (
            snapshot.doubts + doubts + [Doubt(one.line, doubt, book) for one, doubt in read if doubt]
        )
        if snapshot.day:
            self.days[book] = snapshot.day
        return positions

    def _counted_once(self, table: Layout, reader: RowReader, positions: list[Position]) -> list[Position]:
        # A total can be checked only against all of its rows.
        labelled = reader.totals if len(positions) == len(reader.holdings) else []
        totals = {row.line: total for row in labelled if (total := reader.total_of(row))}
        repeats = find_repeats(table, positions, totals)
        books = {one.line: one.book for one in positions} | {
            row.line: reader.book_of(row) for row in labelled
        }
        self.skipped += [Skipped(line, reason, books[line]) for line, reason in repeats.skipped.items()]
        self.doubts += [Doubt(line, reason, books[line]) for line, reason in repeats.doubts.items()]
        kept = repeats.without(positions)
        for one in kept:
            if not any(map(str.isalpha, one.name)):
                problem = f"line {one.line} names no coin. Give it one, such as BTC, or remove the line."
                self.problems.setdefault(one.book, problem)
        return kept


def _refuse_unsigned_debts(table: Layout, positions: list[Position]) -> None:
    """A title or a subtotal may be all that marks the rows beside it as owed."""
    if any((one.quantity or one.value or 0) < 0 for one in positions):
        return
    held = {one.line for one in positions}
    for row in table.titles[-1:] + table.body:
        if row.line not in held and heads_debts(next(filter(None, row.cells))):
            raise HoldingsError(
                f"line {row.line} marks debts, but no row is negative. Give each debt a minus sign, "
                "or remove the line."
            )


def _refuse_overlap(earlier: Iterable[Position], positions: Iterable[Position]) -> None:
    """Two tables of one coin may be a summary and its details."""
    lines = {(one.book.casefold(), one.name.upper()): one.line for one in earlier}
    for one in positions if lines else []:
        if line := lines.get((one.book.casefold(), one.name.upper())):
            raise HoldingsError(
                f"lines {line} and {one.line} list one coin in two tables, so it may be counted twice. "
                "Keep one table, or give both the same headings."
            )
