"""Work out what each book has gained or lost, and store it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial

from sqlalchemy import Connection

from stadf.books.move import book_move, first_move
from stadf.job.run.context import RunContext
from stadf.model.audience import FIRM, Audience
from stadf.model.book_move import BookMove
from stadf.model.books import BookDay
from stadf.model.spans import DAY
from stadf.store.books.moves import Baseline, baseline_of, save_moves
from stadf.store.books.nights import last_readable, load_book, load_origin
from stadf.store.books.quotes import load_board, past_closes
from stadf.store.reports import last_mailed_before


def move_books(run: RunContext, books: Sequence[BookDay]) -> list[BookDay]:
    """Returns the books with their `nightly_move`. One that cannot be read tonight has a move too."""
    if not books:
        return []
    with run.database.begin() as connection:
        mover = _Mover(connection, run, books[0].day)
        found = [mover.moves_of(book) for book in books]
    with run.database.begin() as connection:
        for book, moves in zip(books, found, strict=True):
            save_moves(connection, book, moves)
    return [replace(book, nightly_move=moves.get("night")) for book, moves in zip(books, found, strict=True)]


class _Mover:
    def __init__(self, connection: Connection, run: RunContext, day: date) -> None:
        self._connection, self._day = connection, day
        board = load_board(connection, run.config.id, day, run.settings.analysis.windows)
        self._market = board, past_closes(connection, day), run.settings.losses.book
        self._last_mail = cache(partial(last_mailed_before, connection, day))

    def moves_of(self, book: BookDay) -> dict[Baseline, BookMove]:
        previous = self._own(book, last_readable(self._connection, book.name, self._day - DAY))
        nightly = book_move(previous, *self._market) if previous else None
        moves: dict[Baseline, BookMove | None] = {"night": nightly or first_move(book, *self._market)}
        for audience in (FIRM, Audience.of(book.name)):
            if told := self._own(book, self._last_told(book.name, audience, previous)):
                moves[baseline_of(audience)] = nightly if told is previous else book_move(told, *self._market)
        return {baseline: move for baseline, move in moves.items() if move}

    def _last_told(self, name: str, audience: Audience, previous: BookDay | None) -> BookDay | None:
        """The book of the audience's last mail. If that could not read it, the one before."""
        if not (mail := self._last_mail(audience)):
            return None
        revision = (mail.books or {}).get(name)
        if previous and (previous.day, previous.revision) == (mail.day, revision):
            return previous
        told = load_book(self._connection, name, mail.day, revision)
        return told if told and not told.problem else last_readable(self._connection, name, mail.day)

    def _own(self, book: BookDay, earlier: BookDay | None) -> BookDay | None:
        """A home that is run by hand for several funds must not show one fund's move to another."""
        if earlier is None:
            return None
        then, now = (load_origin(self._connection, book.name, day) for day in (earlier.day, book.day))
        return None if then and now and then.is_foreign_to(now) else earlier
