"""Each book as each night read and valued it."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from datetime import date
from operator import attrgetter
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, Row, Table, exists, func, insert, select, tuple_, update

from stadf.market.holdings import Position
from stadf.model.audience import Audience
from stadf.model.book_origin import BookOrigin
from stadf.model.books import BookDay, BookPosition
from stadf.model.records import Reason
from stadf.store.db.bulk_insert import put
from stadf.store.tables import book_nights, book_positions, book_rows, reports

_ROWS = TypeAdapter(tuple[Position, ...])
_POSITION = tuple(field.name for field in fields(BookPosition))
_FIGURES = attrgetter("coin", "quantity", "value", "currency", "flag")
_N = book_nights.c
_P = book_positions.c
_HELD = book_nights.join(
    book_positions, (_P.book == _N.book) & (_P.day == _N.day) & (_P.revision == _N.revision)
)


def rows_digest(rows: Sequence[Position]) -> str:
    return hashlib.sha256(_ROWS.dump_json(tuple(rows), exclude_defaults=True)).hexdigest()[:32]


def save_book(connection: Connection, book: BookDay, origin: BookOrigin | None) -> BookDay:
    """Add a revision, unless the latest has the same figures. Returns the book with its revision."""
    key = {"book": book.name, "day": book.day}
    values = {"latest": True, "digest": _save_rows(connection, book.rows), **_totals(book)}
    if origin:
        values |= {"file": origin.file, "recipients": list(origin.recipients)}
    stored = load_book(connection, book.name, book.day)
    if stored and _figures(stored) == _figures(book):
        connection.execute(update(book_nights).filter_by(**key, revision=stored.revision).values(values))
        return replace(book, revision=stored.revision)
    last = connection.scalar(select(func.max(_N.revision)).filter_by(**key))
    book = replace(book, revision=0 if last is None else last + 1)
    connection.execute(update(book_nights).filter_by(**key).values(latest=False))
    connection.execute(insert(book_nights).values(**key, revision=book.revision, **values))
    _save_positions(connection, book)
    return book


def save_first_valuation(connection: Connection, book: BookDay) -> None:
    """Complete a night for which an earlier release stored only the rows."""
    key = {"book": book.name, "day": book.day, "revision": book.revision}
    connection.execute(update(book_nights).filter_by(**key).values(_totals(book)))
    _save_positions(connection, book)


def retire_books(connection: Connection, day: date, *, other_than: Collection[str]) -> None:
    """Take books out of a night that no longer has them. Their revisions stay."""
    connection.execute(
        update(book_nights).where(_N.day == day, _N.book.not_in(other_than)).values(latest=False)
    )


def _figures(book: BookDay) -> tuple[object, ...]:
    return book.problem, list(map(_FIGURES, book.positions))


def _totals(book: BookDay) -> dict[str, Any]:
    return {
        name: getattr(book, name) for name in ("problem", "currency", "gross", "net", "warnings", "notes")
    }


def _save_rows(connection: Connection, rows: tuple[Position, ...]) -> str:
    digest = rows_digest(rows)
    if not connection.scalar(select(exists().where(book_rows.c.digest == digest))):
        content = _ROWS.dump_python(rows, mode="json", exclude_defaults=True)
        connection.execute(insert(book_rows).values(digest=digest, content=content))
    return digest


def _save_positions(connection: Connection, book: BookDay) -> None:
    key, values = (book.name, book.day, book.revision), attrgetter(*_POSITION)
    rows = [(*key, place, *values(position)) for place, position in enumerate(book.positions)]
    put(connection, book_positions, ("book", "day", "revision", "place", *_POSITION), rows)


def load_books(connection: Connection, audience: Audience, day: date, *, rows: bool = False) -> list[BookDay]:
    """The latest revision of each of the day's books that the audience may see."""
    return _load(connection, *_shown_on(day, audience), rows=rows)


def coins_in_books(connection: Connection, audience: Audience, day: date) -> set[str]:
    """The coins of the books that `load_books` gives."""
    query = select(_P.coin).select_from(_HELD).where(*_shown_on(day, audience))
    return set(connection.scalars(query.distinct()))


def positions_in(
    connection: Connection, audience: Audience, day: date, coin: str
) -> dict[str, list[BookPosition] | None]:
    """What each of those books holds of one coin, or None if it could not be read."""
    shown = _shown_on(day, audience)
    held = _positions(connection, *shown, _P.coin == coin)
    books = sorted(connection.execute(select(_N.book, _N.problem).where(*shown)), key=attrgetter("book"))
    return {book: None if problem else held[book] for book, problem in books}


def load_book(
    connection: Connection, name: str, day: date, revision: int | None = None, *, rows: bool = False
) -> BookDay | None:
    """By default the latest revision."""
    chosen = _N.latest if revision is None else _N.revision == revision
    return next(iter(_load(connection, _N.book == name, _N.day == day, chosen, rows=rows)), None)


def last_readable(connection: Connection, name: str, until: date, *, rows: bool = False) -> BookDay | None:
    """The book of the latest night, up to that day, on which it could be read."""
    query = select(func.max(_N.day)).where(_N.book == name, _N.day <= until, _N.latest, _N.problem == "")
    day = connection.scalar(query)
    return load_book(connection, name, day, rows=rows) if day else None


def unvalued_books(connection: Connection) -> list[tuple[str, date]]:
    """The names and days for which an earlier release stored only the rows, oldest first."""
    query = select(_N.book, _N.day).where(_N.gross.is_(None)).order_by(_N.day)
    return [(name, day) for name, day in connection.execute(query)]


def load_origin(
    connection: Connection, name: str, day: date, revision: int | None = None
) -> BookOrigin | None:
    """By default that of the latest revision. An earlier release recorded none."""
    query = select(_N.file, _N.digest, _N.recipients).filter_by(book=name, day=day)
    chosen = _N.latest if revision is None else _N.revision == revision
    row = connection.execute(query.where(chosen, _N.file.is_not(None))).first()
    return row and BookOrigin(file=row.file, digest=row.digest, recipients=tuple(row.recipients))


def book_days(connection: Connection, audience: Audience) -> dict[str, date]:
    """Each stored book that the audience may see, with its latest night."""
    query = select(_N.book, func.max(_N.day)).where(_N.latest, *_seen_by(audience)).group_by(_N.book)
    return dict(sorted(map(tuple, connection.execute(query))))


def was_held_lately(connection: Connection, name: str, day: date) -> bool:
    """Whether the book was part of this night, or of the last one that was reported before it."""
    since = connection.scalar(select(func.max(reports.c.day)).where(reports.c.day < day)) or day
    return bool(
        connection.scalar(select(exists().where(_N.book == name, _N.latest, _N.day.between(since, day))))
    )


def is_past(connection: Connection, day: date) -> bool:
    """Whether this night has been run before, and a later one has been reported."""
    conditions = (reports.c.day > day, reports.c.day == day, _N.day == day)
    later, reported, read = (connection.scalar(select(exists().where(one))) for one in conditions)
    return bool(later and (reported or read))


def of_revisions(table: Table, books: Collection[BookDay]) -> ColumnElement[bool]:
    """The rows that a table keeps beside these revisions of books."""
    keys = [(book.name, book.day, book.revision) for book in books]
    # SQLite would scan the table for a list of triples, so the names and days lead it to the key.
    near = table.c.book.in_([book.name for book in books]) & table.c.day.in_({book.day for book in books})
    return near & tuple_(*table.c["book", "day", "revision"]).in_(keys)


def _seen_by(audience: Audience) -> list[ColumnElement[bool]]:
    return [] if audience.books is None else [_N.book.in_(audience.books)]


def _shown_on(day: date, audience: Audience) -> list[ColumnElement[bool]]:
    return [_N.day == day, _N.latest, *_seen_by(audience)]


def _positions(
    connection: Connection, *conditions: ColumnElement[bool]
) -> defaultdict[str, list[BookPosition]]:
    """By book. The conditions choose at most one night of each."""
    query = select(_N.book, *_P[_POSITION]).select_from(_HELD).where(*conditions).order_by(_P.place)
    found = defaultdict(list)
    for book, *row in connection.execute(query).all():
        found[book].append(BookPosition(**dict(zip(_POSITION, row, strict=True))))
    return found


def _load(connection: Connection, *conditions: ColumnElement[bool], rows: bool) -> list[BookDay]:
    nights = sorted(connection.execute(select(book_nights).where(*conditions)), key=attrgetter("book"))
    held = _positions(connection, *conditions) if nights else {}
    return [_to_book(connection, night, held[night.book], rows) for night in nights]


def _to_book(connection: Connection, night: Row[Any], held: list[BookPosition], with_rows: bool) -> BookDay:
    rows = connection.scalar(select(book_rows.c.content).filter_by(digest=night.digest)) if with_rows else ()
    return BookDay(
        name=night.book,
        day=night.day,
        revision=night.revision,
        currency=night.currency,
        gross=night.gross or 0.0,
        net=night.net or 0.0,
        positions=tuple(held),
        warnings=tuple(map(Reason._make, night.warnings)),
        notes=tuple(map(Reason._make, night.notes)),
        problem=night.problem,
        rows=_ROWS.validate_python(rows),
    )
