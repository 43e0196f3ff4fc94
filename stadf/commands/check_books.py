"""What `stadf check` says of each book's file, and of who can read the positions. It gives no amount."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from stadf.errors import StoreError
from stadf.job.stages.read_holdings import BookFile, expected_book_files, read_book_files
from stadf.market.holdings import HoldingsError
from stadf.market.other_names import CoinMatcher
from stadf.model.spans import DAY
from stadf.private_home import is_open
from stadf.report.text.books import in_book_words
from stadf.report.text.formats import counted
from stadf.report.text.holdings_file import describe_skipped
from stadf.settings import Settings
from stadf.store.db.connection import open_database


class Caution(str):
    """What a check found that stops no night, but that the operator should look at."""


def book_checks(settings: Settings) -> list[tuple[str, Callable[[], str | None]]]:
    return [
        ("privacy", partial(_check_privacy, settings.home)),
        *(
            (f"book {file.book.name}" if settings.books else "holdings", partial(_describe, file))
            for file in _files(settings)
        ),
    ]


def _check_privacy(home: Path) -> Caution | None:
    if not is_open(home):
        return None
    return Caution(
        f"{home} is open to other users of this machine, who may be able to read its settings, positions and "
        f"reports. Unless it is shared on purpose, close it: chmod 700 {shlex.quote(str(home))}"
    )


def _files(settings: Settings) -> list[BookFile]:
    """The database only tells a file that has gone from one that never was, and has a check of its own."""
    day = datetime.now(UTC).date() - DAY
    with suppress(StoreError), open_database(settings, "read") as database:
        return expected_book_files(database, settings, day)
    named = settings.books or settings.holdings.file
    return [
        file
        for file in read_book_files(settings, day)
        if named or file.path.is_symlink() or file.path.exists()
    ]


def _describe(file: BookFile) -> str:
    if file.problem:
        raise HoldingsError(file.problem)
    rows, matcher = file.content.positions, CoinMatcher((), file.book.aliases)
    coins = {matcher.match(row.name, row.written).coin for row in rows if row.contract != "option"}
    by_quantity = sum(row.quantity is not None for row in rows)
    ways = f"{by_quantity:,} by quantity, {len(rows) - by_quantity:,} by value"
    counts = f"{file.path} has {counted(len(rows), 'row')} of holdings: {ways}."
    told = " ".join(
        [
            f"{counts} They make {counted(len(coins), 'position')}.",
            *describe_skipped(file.content.skipped),
            *map(in_book_words, file.warnings),
        ]
    )
    return Caution(told) if file.warnings else told
