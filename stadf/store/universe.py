"""The tables that hold days as ranges: the universe, and the days that runs have covered."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Table, bindparam, delete, select

from stadf.model.spans import Span, outside
from stadf.model.universe import Universe
from stadf.store.db.bulk_insert import put
from stadf.store.db.series_keys import Key
from stadf.store.tables import coverage, universe

Coverage = dict[Key, list[Span]]


def load_universe(connection: Connection) -> Universe:
    found = defaultdict(list)
    for asset_id, first, last in connection.execute(select(universe)):
        found[asset_id].append(Span(first, last))
    return Universe(found)


def save_universe(connection: Connection, old: Universe, new: Universe) -> None:
    _replace(connection, universe, *({(id_,): spans for id_, spans in u.spans.items()} for u in (old, new)))


def load_coverage(connection: Connection, measure_id: int) -> Coverage:
    found: Coverage = {}
    query = select(coverage).filter_by(measure_id=measure_id).order_by(coverage.c.last_day)
    for _, asset_id, window, first, last in connection.execute(query):
        found.setdefault(Key(asset_id, window), []).append(Span(first, last))
    return found


def save_coverage(connection: Connection, measure_id: int, old: Coverage, new: Coverage) -> None:
    """Only the series in `new` are written."""
    before = {(measure_id, *key): old.get(key, []) for key in new}
    _replace(connection, coverage, before, {(measure_id, *key): spans for key, spans in new.items()})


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


def _replace(
    connection: Connection,
    table: Table,
    old: Mapping[tuple[Any, ...], Sequence[Span]],
    new: Mapping[tuple[Any, ...], Sequence[Span]],
) -> None:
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
