"""The flaws and revisions that one report tells of."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import ColumnElement, Connection, Table, select

from stadf.store.tables import flaws, revisions


def new_flaws(connection: Connection, since: date, day: date) -> Sequence[tuple[int, date, str, str]]:
    query = select(*flaws.c["asset_id", "day", "kind", "detail"]).where(_is_news(flaws, since, day))
    return list(map(tuple, connection.execute(query)))


def new_revisions(connection: Connection, since: date, day: date) -> Sequence[tuple[int, date, float, float]]:
    query = select(*revisions.c["asset_id", "day", "old_close", "new_close"])
    return list(map(tuple, connection.execute(query.where(_is_news(revisions, since, day)))))


def _is_news(table: Table, since: date, day: date) -> ColumnElement[bool]:
    found_since = (table.c.noted_for > since) & (table.c.noted_for <= day)
    return (table.c.day <= day) & ((table.c.day > since) | found_since)
