"""Store the dated list of what was watched."""

from collections import defaultdict

from sqlalchemy import Connection, Table, select

from stadf.model.spans import Span
from stadf.model.universe import Universe
from stadf.store.db.day_ranges import replace_ranges
from stadf.store.db.snapshot_cache import once_per_snapshot
from stadf.store.tables import held_assets, universe


def load_universe(connection: Connection) -> Universe:
    return _load(connection, universe)


def load_held(connection: Connection) -> Universe:
    """The days on which each asset was fetched only because a book holds it."""
    return _load(connection, held_assets)


def save_universe(connection: Connection, old: Universe, new: Universe) -> None:
    _save(connection, universe, old, new)


def save_held(connection: Connection, old: Universe, new: Universe) -> None:
    _save(connection, held_assets, old, new)


@once_per_snapshot
def _load(connection: Connection, table: Table) -> Universe:
    found = defaultdict(list)
    for asset_id, first, last in connection.execute(select(table)):
        found[asset_id].append(Span(first, last))
    return Universe(found)


def _save(connection: Connection, table: Table, old: Universe, new: Universe) -> None:
    replace_ranges(
        connection, table, *({(id_,): spans for id_, spans in u.spans.items()} for u in (old, new))
    )
