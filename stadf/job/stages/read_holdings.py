"""Find the holdings file, read it for a night, and check it."""

import logging
import os
import traceback
from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from stadf.market.holdings import Book, HoldingsError, read_holdings
from stadf.report.text.formats import counted
from stadf.settings import Settings
from stadf.store.holdings import is_past, load_book, save_book

log = logging.getLogger(__name__)

FILE_NAME = "holdings.csv"


def holdings_path(settings: Settings) -> Path | None:
    """None if there are no holdings. A file that the settings name is never passed over."""
    if settings.holdings.file:
        # Path.expanduser raises for an unknown user.
        return settings.home / os.path.expanduser(settings.holdings.file)  # noqa: PTH111
    path = settings.home / FILE_NAME
    # A link to a drive that is not mounted is a file that cannot be read.
    return path if os.path.lexists(path) else None


def check_holdings(settings: Settings) -> str | None:
    """What the file holds, without any amount; None if there is no file. Raises HoldingsError."""
    path = holdings_path(settings)
    if path is None:
        return None
    positions = read_holdings(path)
    by_quantity = sum(position.quantity is not None for position in positions)
    ways = f"{by_quantity:,} by quantity, {len(positions) - by_quantity:,} by value"
    return f"{path} has {counted(len(positions), 'row')} of holdings: {ways}."


def book_for_night(connection: Connection, settings: Settings, day: date) -> Book | None:
    """Reads the file afresh and stores it. A past night that is run again keeps the holdings that it had."""
    stored = load_book(connection, day)
    if is_past(connection, day) and not (stored and stored.problem):
        return stored
    path = holdings_path(settings)
    try:
        book = Book(read_holdings(path)) if path else None
    except HoldingsError as error:
        book = Book(problem=str(error))
    except Exception as error:
        # No file may stop the night. The error's own words are left out, since they may quote an amount.
        trace = "".join(traceback.format_tb(error.__traceback__))
        log.error("Reading %s raised %s:\n%s", path, type(error).__name__, trace)
        book = Book(problem=f"{path}: it cannot be read ({type(error).__name__}). Save it again, as CSV.")
    save_book(connection, day, book)
    return book
