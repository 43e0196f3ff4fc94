"""Read each book's file, value it at the night's closes, and store it."""

from dataclasses import replace
from datetime import date

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from stadf.books.netting import value_book
from stadf.books.price_board import PriceBoard
from stadf.books.valuation import Valuer
from stadf.job.run.context import RunContext
from stadf.job.stages.read_holdings import BookFile, expected_book_files, origin_of, unexpected_problem
from stadf.model.audience import FIRM
from stadf.model.book_origin import BookOrigin
from stadf.model.books import FILE_WARNINGS, BookDay
from stadf.model.spans import DAY
from stadf.settings import Settings
from stadf.store.books.nights import is_past, last_readable, load_books, load_origin, retire_books, save_book
from stadf.store.books.quotes import load_board


def value_books(run: RunContext, day: date) -> list[BookDay]:
    """A past night that is run again keeps the rows that it had, unless it could not read them."""
    settings = run.settings
    files = expected_book_files(run.database, settings, day)
    with run.database.begin() as connection:
        past = is_past(connection, day)
        stored = {book.name: book for book in load_books(connection, FIRM, day, rows=True)} if past else {}
        if past:
            files = [file for file in files if file.book.name in stored and stored[file.book.name].problem]
        kept = [book for book in stored.values() if not book.problem]
        valued: list[tuple[BookDay, BookOrigin | None]] = []
        if files or kept:
            board = load_board(connection, run.config.id, day, settings.analysis.windows)
            valued += [
                (value_file(connection, settings, board, file), origin_of(settings, file)) for file in files
            ]
            valued += [
                (_valued_again(connection, settings, board, book), load_origin(connection, book.name, day))
                for book in kept
            ]
    with run.database.begin() as connection:
        if not past:
            retire_books(connection, day, other_than=[file.book.name for file in files])
        books = [save_book(connection, book, origin) for book, origin in valued]
    for book in books:
        if book.problem:
            whose = f"The book {book.name}" if settings.books else "The holdings"
            run.summary.problems.append(f"{whose} could not be read. {book.problem}")
    return books


def valuer_for(connection: Connection, settings: Settings, board: PriceBoard, file: BookFile) -> Valuer:
    book, previous = file.book, None
    earlier = last_readable(connection, book.name, board.day - DAY, rows=True)
    origin = earlier and load_origin(connection, book.name, earlier.day)
    if not (origin and origin.is_foreign_to(origin_of(settings, file))):
        previous = earlier
    return Valuer(board, currency=book.currency, aliases=book.aliases, previous=previous, file_day=file.dated)


def value_file(connection: Connection, settings: Settings, board: PriceBoard, file: BookFile) -> BookDay:
    """The book that a file makes. It is not stored."""
    unread = BookDay(name=file.book.name, day=board.day, problem=file.problem, warnings=file.warnings)
    if file.problem:
        return unread
    try:
        book = value_book(
            file.book.name, file.content.positions, valuer_for(connection, settings, board, file)
        )
    except OverflowError:
        return replace(unread, problem=f"{file.path}: an amount is too large to be real. Correct it.")
    except SQLAlchemyError:
        raise
    except Exception as error:
        return replace(unread, problem=unexpected_problem(file.path, error))
    return replace(book, warnings=(*file.warnings, *book.warnings))


def _valued_again(connection: Connection, settings: Settings, board: PriceBoard, stored: BookDay) -> BookDay:
    """Its prices or flags may have been revised. What was said of its file still holds."""
    book = next((book for book in settings.all_books if book.name == stored.name), None)
    if book is None:
        return stored
    valuer = Valuer(board, currency=book.currency, aliases=book.aliases, previous=stored)
    again = value_book(stored.name, stored.rows, valuer)
    of_file = [warning for warning in stored.warnings if warning.code in FILE_WARNINGS]
    return replace(again, warnings=(*of_file, *again.warnings))
