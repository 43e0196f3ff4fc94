"""Store the dated list of what was watched."""

from collections import defaultdict

from sqlalchemy import Connection, select

from stadf.model.spans import Span
from stadf.model.universe import Universe
from stadf.store.db.day_ranges import replace_ranges
from stadf.store.tables import universe


def load_universe(connection: Connection) -> Universe:
    found = defaultdict(list)
    for asset_id, first, last in connection.execute(select(universe)):
        found[asset_id].append(Span(first, last))
    return Universe(found)


def save_universe(connection: Connection, old: Universe, new: Universe) -> None:
    replace_ranges(
        connection, universe, *({(id_,): spans for id_, spans in u.spans.items()} for u in (old, new))
    )
