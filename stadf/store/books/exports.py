"""The rows of `stadf export holdings`."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import Connection, select

from stadf.model.spans import Span
from stadf.store.tables import book_nights, book_positions

HOLDINGS = (
    "day",
    "book",
    "coin",
    "quantity",
    "value",
    "currency",
    "flag",
    "basis",
    "asset",
    "close",
    "revision",
)


def holdings_rows(
    connection: Connection, span: Span, coins: Collection[str] | None
) -> Iterator[tuple[Any, ...]]:
    """Each night's latest revision, one book at a time. No `coins` takes them all."""
    nights = select(*book_nights.c["day", "book", "revision"]).where(book_nights.c.latest)
    positions = select(*book_positions.c[HOLDINGS]).order_by(book_positions.c.place)
    if coins is not None:
        positions = positions.where(book_positions.c.coin.in_(coins))
    for day, book, revision in sorted(
        connection.execute(nights.where(book_nights.c.day.between(span.first, span.last)))
    ):
        yield from map(tuple, connection.execute(positions.filter_by(day=day, book=book, revision=revision)))
