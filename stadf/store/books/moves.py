"""Each book's move on each night: since the night before, and since each audience's last mail."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from pydantic import TypeAdapter
from sqlalchemy import Connection, bindparam, delete, insert, select

from stadf.model.audience import Audience
from stadf.model.book_move import BookMove
from stadf.model.books import BookDay
from stadf.store.tables import book_moves

# Where a move starts: at the previous night, at the firm's last mail, or at that of the book's own readers.
Baseline = Literal["night", "firm", "readers"]
_MOVE = TypeAdapter(BookMove)
_MOVES = select(*book_moves.c["baseline", "content"]).filter_by(
    book=bindparam("book"), day=bindparam("day"), revision=bindparam("revision")
)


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


def with_moves(connection: Connection, book: BookDay, audience: Audience) -> BookDay:
    rows = connection.execute(_MOVES, {"book": book.name, "day": book.day, "revision": book.revision})
    moves = {baseline: _MOVE.validate_python(content) for baseline, content in rows}
    nightly = moves.get("night")
    return replace(book, move=moves.get(baseline_of(audience), nightly), nightly_move=nightly)
