"""Edit the tables whose rows each cover a range of days."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Table, bindparam, delete

from stadf.model.spans import Span, outside
from stadf.store.db.bulk_insert import put


def cut_out(connection: Connection, table: Table, asset_id: int, span: Span) -> None:
    """Take the span's days out of an asset's rows."""
    touched = table.c.asset_id == asset_id, table.c.first_day <= span.last, table.c.last_day >= span.first
    rows = connection.execute(delete(table).where(*touched).returning(table)).mappings().all()
    left = [
        tuple({**row, "first_day": part.first, "last_day": part.last}.values())
        for row in rows
        for part in outside([Span(row["first_day"], row["last_day"])], [span])
    ]
    put(connection, table, tuple(table.c.keys()), left)


def replace_ranges(
    connection: Connection,
    table: Table,
    old: Mapping[tuple[Any, ...], Sequence[Span]],
    new: Mapping[tuple[Any, ...], Sequence[Span]],
) -> None:
    """Write only the rows that differ. A mapping's keys are the columns before the two days."""
    before, after = (
        {(*key, span.first, span.last) for key, spans in rows.items() for span in spans}
        for rows in (old, new)
    )
    columns = tuple(table.c.keys())
    if gone := [dict(zip(columns, row, strict=True)) for row in before - after]:
        connection.execute(
            delete(table).where(*(column == bindparam(column.name) for column in table.c)), gone
        )
    put(connection, table, columns, sorted(after - before))
