"""`stadf holdings`: how each row of a holdings file is read, matched and valued. It stores nothing."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from stadf.books.netting import value_book
from stadf.books.price_board import PriceBoard
from stadf.books.valuation import ValuedRow, Valuer
from stadf.errors import StoreError
from stadf.job.stages.publish.value_books import valuer_for
from stadf.job.stages.read_holdings import BookFile, read_book_files
from stadf.market.contracts import ContractKind
from stadf.market.holdings import Doubt, HoldingsError, Position, Skipped
from stadf.market.other_names import CoinMatch, CoinMatcher, Via
from stadf.model.audience import book_named
from stadf.model.books import BookPosition, Standing, Unvalued, Valued
from stadf.model.closed_days import yesterday
from stadf.queries.errors import NotStoredError
from stadf.queries.night import choose_day
from stadf.report.text.books import book_notes, in_book_words
from stadf.settings import Settings
from stadf.store.books.quotes import load_board
from stadf.store.db.connection import open_database


@dataclass(frozen=True, kw_only=True)
class ExplainedRow:
    """`read` is the row as the file has it, and the rest what became of it.

    An option, and a row that holds nothing, have no `basis`. `asset` is the one whose `close` it moves with.
    """

    line: int
    name: str
    read: Position
    coin: str
    via: tuple[Via, ...]
    contract: ContractKind
    flag: Standing | None = None
    quantity: float | None = field(default=None, repr=False)
    value: float | None = field(default=None, repr=False)
    currency: str = ""
    basis: Valued | Unvalued | None = None
    asset: str | None = None
    close: float | None = None


@dataclass(frozen=True, kw_only=True)
class ExplainedBook:
    """A book's rows and the positions that they net to, or the `problem` that kept them from being read."""

    name: str
    file: str
    problem: str = ""
    dated: date | None = None
    columns: dict[str, str] = field(default_factory=dict)
    rows: tuple[ExplainedRow, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    positions: tuple[BookPosition, ...] = ()
    currency: str = ""
    gross: float = field(default=0.0, repr=False)
    net: float = field(default=0.0, repr=False)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ExplainedHoldings:
    """`day` is the stored night whose closes were used. If there is none, `unpriced` says why."""

    day: date | None
    unpriced: str
    books: tuple[ExplainedBook, ...]


def explain_holdings(settings: Settings, file: Path | None, book: str | None) -> ExplainedHoldings:
    """Every book, or the one named. Raises HoldingsError if none can be read."""
    name = None if book is None else book_named(settings, book).name
    settings = _reading_from(settings, file.absolute(), name) if file else settings
    files = [one for one in read_book_files(settings, yesterday()) if name in (None, one.book.name)]
    if all(one.problem for one in files):
        raise HoldingsError(" ".join(dict.fromkeys(one.problem for one in files)))
    with ExitStack() as stack:
        connection: Connection | None
        try:
            connection = stack.enter_context(stack.enter_context(open_database(settings, "read")).begin())
            config_id, day = choose_day(connection, settings, None)
            board, unpriced = load_board(connection, config_id, day, settings.analysis.windows), ""
        except (StoreError, NotStoredError) as error:
            # A file can be tried before the first night.
            unpriced = str(error) if isinstance(error, StoreError) else "No night is stored yet."
            connection, board = None, PriceBoard(yesterday(), ())
        books = tuple(_explained(one, _valuer(connection, settings, board, one)) for one in files)
    return ExplainedHoldings(day=None if unpriced else board.day, unpriced=unpriced, books=books)


def _reading_from(settings: Settings, file: Path, name: str | None) -> Settings:
    """With the file in place of that book's own. If no book is named, it is read whole, as one."""
    holdings = settings.holdings.model_copy(update={"file": file})
    books = tuple(
        book.model_copy(update={"file": file}) if book.name == name and book.file else book
        for book in (settings.books if name else ())
    )
    return settings.model_copy(update={"holdings": holdings, "books": books})


def _valuer(connection: Connection | None, settings: Settings, board: PriceBoard, file: BookFile) -> Valuer:
    if connection is None:
        return Valuer(board, currency=file.book.currency, aliases=file.book.aliases)
    return valuer_for(connection, settings, board, file)


def _explained(file: BookFile, valuer: Valuer) -> ExplainedBook:
    if file.problem:
        return ExplainedBook(name=file.book.name, file=str(file.path), problem=file.problem)
    content, board = file.content, valuer.board
    book = value_book(file.book.name, content.positions, valuer)
    valued = {one.row.line: one for one in valuer.value(content.positions)}
    matcher = CoinMatcher(board.coins, file.book.aliases)
    return ExplainedBook(
        name=book.name,
        file=str(file.path),
        dated=file.dated,
        columns=dict(content.columns),
        rows=tuple(
            _row(row, matcher.match(row.name, row.written), valued.get(row.line), board)
            for row in content.positions
        ),
        skipped=content.skipped,
        doubts=content.doubts,
        positions=book.positions,
        currency=book.currency,
        gross=book.gross,
        net=book.net,
        warnings=tuple(map(in_book_words, (*file.warnings, *book.warnings))),
        notes=tuple(book_notes(book)),
    )


def _row(row: Position, match: CoinMatch, valued: ValuedRow | None, board: PriceBoard) -> ExplainedRow:
    read = ExplainedRow(
        line=row.line, name=row.written, read=row, coin=match.coin, via=match.via, contract=row.contract
    )
    if valued is None:
        return read
    return replace(
        read,
        coin=valued.coin,
        flag=board.standing(valued.coin),
        quantity=valued.quantity,
        value=valued.value,
        currency=valued.currency,
        basis=valued.basis,
        asset=valued.quote.asset if valued.quote else None,
        close=valued.quote.close if valued.quote else None,
    )
