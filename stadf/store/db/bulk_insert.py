"""Many rows in one statement, on either engine."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal

from sqlalchemy import Connection, Date, Insert, Table
from sqlalchemy.dialects import postgresql, sqlite

Clash = Literal["replace", "keep", "earlier"]


def upsert(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows with distinct keys, replacing any stored one whole. A column left out becomes null."""
    alike = defaultdict(list)
    for row in rows:
        alike[tuple(row)].append(row)
    for group in alike.values():
        connection.execute(_statement(connection.dialect.name, table, True), group)


def insert_new(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows, keeping any with the same key."""
    if rows:
        connection.execute(_statement(connection.dialect.name, table, False), rows)


def put(
    connection: Connection,
    table: Table,
    columns: tuple[str, ...],
    rows: Sequence[tuple[Any, ...]],
    clash: Clash = "replace",
) -> None:
    """Insert tuples of plain values, faster than `upsert`, since SQLAlchemy looks at none of them.

    `clash` settles a row whose key is stored; "earlier" keeps the earlier `first_day`.
    """
    if not rows:
        return
    if connection.dialect.name == "sqlite":
        # Days go as text, as SQLAlchemy stores them. The driver's own adapter for them is deprecated.
        by_column = [
            [day and str(day) for day in values] if isinstance(table.c[name].type, Date) else values
            for name, values in zip(columns, zip(*rows, strict=True), strict=True)
        ]
        rows = list(zip(*by_column, strict=True))
    connection.exec_driver_sql(_sql(connection.dialect.name, table, columns, clash), list(rows))


@cache
def _sql(dialect: str, table: Table, columns: tuple[str, ...], clash: Clash) -> str:
    keys = [column.name for column in table.primary_key]
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in columns if name not in keys)
    action = "NOTHING" if clash == "keep" or not changes else f"UPDATE SET {changes}"
    if clash == "earlier":
        action += f" WHERE excluded.first_day < {table.name}.first_day"
    marks = ", ".join(["?" if dialect == "sqlite" else "%s"] * len(columns))
    names, key = (", ".join(f'"{name}"' for name in group) for group in (columns, keys))
    return f"INSERT INTO {table.name} ({names}) VALUES ({marks}) ON CONFLICT ({key}) DO {action}"


@cache
def _statement(dialect: str, table: Table, replace: bool) -> Insert:
    insert = sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
    if not replace:
        return insert.on_conflict_do_nothing()
    values = {column.name: insert.excluded[column.name] for column in table.c if not column.primary_key}
    return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=values)
