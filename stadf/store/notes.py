"""The data-quality notes of one report."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from sqlalchemy import ColumnElement, Connection, Table, select

from stadf.settings import Method
from stadf.store.assets import Asset
from stadf.store.prices import load_prices
from stadf.store.tables import flaws, revisions
from stadf.watch.breaks import find_breaks
from stadf.watch.night import Note
from stadf.watch.records import Result
from stadf.watch.samples import reach


def load_notes(
    connection: Connection, since: date, day: date, today: Mapping[Asset, Sequence[Result]], method: Method
) -> tuple[Note, ...]:
    """Flaws and revisions are told once; gaps and breaks for as long as they shape a sample."""
    names = {asset.id: asset.name for asset in today}

    def news(table: Table) -> ColumnElement[bool]:
        found_since = (table.c.noted_for > since) & (table.c.noted_for <= day)
        return (table.c.day <= day) & ((table.c.day > since) | found_since)

    notes = [
        Note(names[row.asset_id], row.day, row.kind, row.detail)
        for row in connection.execute(select(flaws).where(news(flaws)))
        if row.asset_id in names
    ]
    for row in connection.execute(select(revisions).where(news(revisions))):
        if row.asset_id in names:
            detail = f"The close was revised from {row.old_close:.10g} to {row.new_close:.10g}."
            notes.append(Note(names[row.asset_id], row.day, "revision", detail))
    for asset, results in today.items():
        notes += _sample_notes(connection, asset, max(results, key=lambda result: result.window), method)
    return tuple(sorted(notes))


def _sample_notes(connection: Connection, asset: Asset, result: Result, method: Method) -> Iterator[Note]:
    if result.break_day:
        prices = load_prices(connection, asset.id, result.day - timedelta(reach(result.window)), result.day)
        for found in find_breaks(prices, method.max_gap)[-1:]:
            detail = f"{found.detail[0].upper()}{found.detail[1:]}. No sample reaches back past this day."
            yield Note(asset.name, found.day, "break", detail)
    if (missing := result.missing_days) and not result.cause:
        detail = f"The sample has {missing} day{'s' * (missing != 1)} with no price, and was tested across."
        yield Note(asset.name, result.day, "gap", detail)
