"""Find each book's file and read it. A book that cannot be read stops no other."""

import logging
import os
import traceback
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path

from stadf.market.holdings import HoldingsError, HoldingsFile, read_holdings_file
from stadf.market.holdings.records import SnapshotRule
from stadf.model.book_origin import FILE_NAME, BookOrigin, holdings_path
from stadf.model.records import Reason
from stadf.model.spans import DAY
from stadf.settings import BookSettings, Settings
from stadf.settings.books import MAIN
from stadf.store.books.nights import rows_digest, was_held_lately
from stadf.store.db.connection import Database

log = logging.getLogger(__name__)

_MOST_LISTED = 50


@dataclass(frozen=True, kw_only=True)
class BookFile:
    """One book's rows, or the `problem` that kept them from being read. `dated` is the day of the file."""

    book: BookSettings
    path: Path
    content: HoldingsFile = field(default_factory=HoldingsFile)
    dated: date | None = None
    warnings: tuple[Reason, ...] = ()
    problem: str = ""


def expected_book_files(database: Database, settings: Settings, day: date) -> list[BookFile]:
    """As `read_book_files`, but none in a home that keeps no holdings. A file that has gone is a problem."""
    path = settings.home / FILE_NAME
    # A link to a drive that is not mounted is a file that cannot be read.
    if settings.books or settings.holdings.file or os.path.lexists(path):
        return read_book_files(settings, day)
    with database.begin() as connection:
        if not was_held_lately(connection, MAIN, day):
            return []
    problem = (
        f"{path} has gone missing. Put it back. If nothing is held any more, leave a file with only the "
        "headings coin,quantity."
    )
    return [BookFile(book=settings.all_books[0], path=path, problem=problem)]


def read_book_files(settings: Settings, day: date) -> list[BookFile]:
    """Every book's file, for the night of `day`. A file that several books share is read once."""
    reader = _BookFileReader(settings, day)
    return [reader.read(book) for book in settings.all_books]


def unexpected_problem(path: Path, error: Exception) -> str:
    """Log an error that no file should cause, and word it for the readers."""
    log_without_words(f"Reading {path}", error)
    return f"{path}: it cannot be read ({type(error).__name__}). Check its numbers, and save it again as CSV."


def log_without_words(doing: str, error: Exception) -> None:
    """The error's own words are left out, since they may quote an amount."""
    trace = "".join(traceback.format_tb(error.__traceback__))
    log.error("%s raised %s:\n%s", doing, type(error).__name__, trace)


def origin_of(settings: Settings, file: BookFile) -> BookOrigin:
    return BookOrigin.of(settings, file.book, rows_digest(file.content.positions))


class _BookFileReader:
    def __init__(self, settings: Settings, day: date) -> None:
        self._settings, self._day = settings, day
        self._paths = {book.name.casefold(): holdings_path(settings, book) for book in settings.books}
        self._read: dict[tuple[Path, SnapshotRule], HoldingsFile | HoldingsError] = {}

    def read(self, book: BookSettings) -> BookFile:
        found = BookFile(book=book, path=holdings_path(self._settings, book))
        try:
            whole = self._file(found.path, book.snapshots)
            is_shared = self._is_shared(found, whole)
            if is_shared:
                found = replace(found, warnings=tuple(self._stray_rows(found.path, whole)))
            own = _own_rows(found, whole, is_shared)
            dated = own.as_of or datetime.fromtimestamp(found.path.stat().st_mtime, UTC).date()
        except HoldingsError as error:
            return replace(found, problem=str(error))
        except Exception as error:
            return replace(found, problem=unexpected_problem(found.path, error))
        warnings = (*self._warnings(book, own, dated, is_shared), *found.warnings)
        return replace(found, content=own, dated=dated, warnings=warnings)

    def _file(self, path: Path, snapshots: SnapshotRule) -> HoldingsFile:
        key = path, snapshots
        if key not in self._read:
            try:
                self._read[key] = read_holdings_file(path, snapshots=snapshots, by_book=bool(self._paths))
            except HoldingsError as error:
                self._read[key] = error
        if isinstance(found := self._read[key], HoldingsError):
            raise found
        return found

    def _is_shared(self, found: BookFile, whole: HoldingsFile) -> bool:
        """Whether the book's rows must be picked out. A book's own file may use that column for accounts."""
        if not self._paths:
            return False
        if found.book.file is None:
            return len(self._paths) > 1 or any(whole.books)
        named = self._paths.keys() & {cell.casefold() for cell in whole.books}
        is_alone = list(self._paths.values()).count(found.path) == 1
        return bool(named - {found.book.name.casefold()} if is_alone else any(whole.books))

    def _stray_rows(self, path: Path, whole: HoldingsFile) -> Iterator[Reason]:
        cells = [*(position.book for position in whole.positions), *whole.problems]
        if stray := [cell for cell in cells if self._paths.get(cell.casefold()) != path]:
            listed = list(dict.fromkeys(stray))[:_MOST_LISTED]
            yield Reason("stray-rows", {"file": path.name, "rows": len(stray), "cells": listed})

    def _warnings(
        self, book: BookSettings, own: HoldingsFile, dated: date, is_shared: bool
    ) -> Iterator[Reason]:
        # A night runs on the day after its close. A file that was saved since then is judged by today.
        read_on = self._day + DAY if own.as_of or dated <= self._day + DAY else datetime.now(UTC).date()
        if (read_on - dated).days > book.max_age:
            yield Reason("stale-file", {"day": str(dated), "max_age": book.max_age})
        if is_shared and not own.positions:
            yield Reason("no-rows", {})
        funds = list({cell.casefold(): cell for cell in own.books if cell}.values())
        if not self._paths and funds[1:]:
            yield Reason("funds-netted", {"names": funds[:_MOST_LISTED]})
        if own.doubts:
            lines = defaultdict(list)
            for doubt in own.doubts:
                lines[doubt.reason].append(doubt.line)
            doubts = [[line, reason] for reason, found in lines.items() for line in found[:_MOST_LISTED]]
            yield Reason("doubts", {"doubts": doubts})


def _own_rows(found: BookFile, whole: HoldingsFile, is_shared: bool) -> HoldingsFile:
    if not is_shared:
        for problem in whole.problems.values():
            raise HoldingsError(problem)
        return whole
    if whole.books == [""]:
        raise HoldingsError(
            whole.problems.get("")
            or f"{found.path}: no row says which book it is in. Add a column headed book, "
            "or give each book a file of its own."
        )
    return whole.of_book(found.book.name)
