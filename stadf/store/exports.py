"""The rows of `stadf export`, streamed. Column names are public: add to them, and rename none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Select, Table, func, or_, select

from stadf.store.assets import Asset
from stadf.store.tables import alerts, configs, prices, profiles, results
from stadf.watch.profiles import unpack_profile
from stadf.watch.records import Result

Dataset = Literal["prices", "results", "profiles", "alerts"]

_LEADING = (
    *("day", "window", "status", "reason", "sadf", "gsadf", "stadf", "gstadf", "live_tadf", "p_sadf"),
    *("p_gsadf", "p_stadf", "p_gstadf", "p_corrected", "p_live", "q_live", "direction"),
)
_RESULTS = (*_LEADING, *(name for name in Result._fields if name not in _LEADING))
_PRICES = ("day", "close", "open", "high", "low", "volume")
_ALERTS = ("window", "opened", "closed", "outcome", "runup_start", "runup_close", "peak_day", "peak_close")
COLUMNS: dict[Dataset, tuple[str, ...]] = {
    "prices": ("asset", *_PRICES),
    "results": ("asset", *_RESULTS, "settings_hash"),
    "profiles": ("asset", "day", "window", "sample_day", "eta", "settings_hash"),
    "alerts": ("asset", *_ALERTS, "settings_hash"),
}


@dataclass(frozen=True)
class Selection:
    """`settings_hash` None takes every set of settings, and no `windows` every window."""

    assets: Sequence[Asset]
    first: date = date.min
    last: date = date.max
    windows: Sequence[int] = ()
    settings_hash: str | None = None
    lead_in: bool = False


def export_rows(connection: Connection, dataset: Dataset, selection: Selection) -> Iterator[tuple[Any, ...]]:
    """One asset is read at a time, which bounds memory and sorts the same on both engines."""
    table, query = _query(dataset, selection)
    for asset in selection.assets:
        for row in connection.execute(query.where(table.c.asset_id == asset.id)):
            if dataset != "profiles":
                yield asset.name, *row
                continue
            profile = unpack_profile(row.packed)
            for sample_day, eta in zip(profile.days.tolist(), profile.eta.tolist(), strict=True):
                yield asset.name, row.day, row.window, sample_day, eta, row.digest


def _query(dataset: Dataset, selection: Selection) -> tuple[Table, Select[Any]]:
    if dataset == "prices":
        query = select(*(prices.c[name] for name in _PRICES)).order_by(prices.c.day)
        return prices, query.where(prices.c.day.between(selection.first, selection.last))
    if dataset == "alerts":
        query = select(*(alerts.c[name] for name in _ALERTS), configs.c.digest).where(
            alerts.c.opened <= selection.last,
            or_(alerts.c.closed.is_(None), alerts.c.closed >= selection.first),
        )
        return alerts, _scoped(query, alerts, alerts.c.opened, selection)
    if dataset == "results":
        query = select(*(results.c[name] for name in _RESULTS), configs.c.digest)
    else:
        same_key = (profiles.c[column.name] == column for column in results.primary_key)
        query = select(results.c.day, results.c.window, profiles.c.packed, configs.c.digest).where(*same_key)
    query = query.where(results.c.day.between(selection.first, selection.last))
    if not selection.lead_in:
        query = query.where(~results.c.lead_in)
    return results, _scoped(query, results, results.c.day, selection)


def _scoped(query: Select[Any], table: Table, day: ColumnElement[date], selection: Selection) -> Select[Any]:
    chosen = select(configs.c.id).correlate(None)
    if selection.settings_hash:
        chosen = chosen.where(configs.c.digest == selection.settings_hash)
    if selection.windows:
        query = query.where(table.c.window.in_(selection.windows))
    query = query.where(table.c.config_id.in_(chosen), table.c.config_id == configs.c.id)
    return query.order_by(day, table.c.window, table.c.config_id)


def count_configs(connection: Connection, other_than: str) -> int:
    return connection.scalar(select(func.count()).where(configs.c.digest != other_than)) or 0
