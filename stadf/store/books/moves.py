"""Each book's move on each night: since the night before, and since each audience's last mail."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from pydantic import TypeAdapter
from sqlalchemy import Connection, delete, insert, select

from stadf.model.audience import Audience
from stadf.model.book_move import BookMove
from stadf.model.books import BookDay
from stadf.store.books.nights import of_revisions
from stadf.store.tables import book_moves

# Where a move starts: at the previous night, at the firm's last mail, or at that of the book's own readers.
Baseline = Literal["night", "firm", "readers"]
_MOVE = TypeAdapter(BookMove)


def baseline_of(audience: Audience) -> Baseline:
    return "firm" if audience.is_firm else "readers"


def save_moves(connection: Connection, book: BookDay, moves: Mapping[Baseline, BookMove]) -> None:
    """A move since a mail is left out if it is the night's own, as it is wherever every night is mailed."""
    key = {"book": book.name, "day": book.day, "revision": book.revision}
    connection.execute(delete(book_moves).filter_by(**key))
    for baseline, move in moves.items():
        if baseline == "night" or move != moves.get("night"):
            content = _MOVE.dump_python(move, mode="json", exclude_defaults=True)
            connection.execute(insert(book_moves).values(**key, baseline=baseline, content=content))


def with_moves(connection: Connection, books: Sequence[BookDay], audience: Audience) -> list[BookDay]:
    """The books are of one day."""
    query = select(*book_moves.c["book", "baseline", "content"]).where(of_revisions(book_moves, books))
    rows = connection.execute(query)
    moves = {(name, baseline): _MOVE.validate_python(content) for name, baseline, content in rows}
    found = []
    for book in books:
        nightly = moves.get((book.name, "night"))
        move = moves.get((book.name, baseline_of(audience)), nightly)
        found.append(replace(book, move=move, nightly_move=nightly))
    return found
