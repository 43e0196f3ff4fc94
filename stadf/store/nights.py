"""Read one stored day as it was known on that day. Reports are rendered from this alone."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

from sqlalchemy import Connection, bindparam, or_, select

from stadf.market.names import is_simulated
from stadf.store.assets import Asset, list_assets, load_method
from stadf.store.days import breadth
from stadf.store.notes import load_notes
from stadf.store.prices import load_prices
from stadf.store.reports import last_mailed_before, reports_of
from stadf.store.results import ALERT_COLUMNS, RESULT_COLUMNS, of_series, series, to_alert, to_result
from stadf.store.tables import alerts, profiles, results
from stadf.watch.market import strongest
from stadf.watch.news import Told, alert_changes, moves, verdicts
from stadf.watch.night import AssetDay, Change, Detail, Evidence, Night
from stadf.watch.profiles import unpack_profile
from stadf.watch.records import Alert, Result, Status

HISTORY = timedelta(365)
_CHARTED = (Status.ALERT, Status.WATCH, Status.FALLING, Status.EXPLAINED)
_PROFILE = select(profiles.c.packed).where(of_series(profiles), profiles.c.day == bindparam("last"))
_EVIDENCE = (
    select(results.c.day, results.c.status, results.c.p_live, results.c.p_corrected)
    .where(of_series(results), results.c.day.between(bindparam("first"), bindparam("last")))
    .order_by(results.c.day)
)


def load_night(connection: Connection, config: int, day: date, windows: Collection[int]) -> Night:
    """Shows the given windows, or all that are stored if the day has none of them."""
    method = load_method(connection, config)
    assets = {asset.id: asset for asset in list_assets(connection).values()}
    today = _results_on(connection, config, day, windows)
    earlier = last_mailed_before(connection, day)
    since = earlier.day if earlier else day - timedelta(1)
    recent = _alerts_since(connection, config, since, day, today)
    changes: list[Change] = []
    entries = []
    for asset in assets.values():
        if asset.id in today:
            known = asset.name in earlier.alerts if earlier else None
            news = alert_changes(asset.name, recent[asset.id], since, known=known)
            entries.append(_entry(connection, config, asset, today[asset.id], recent[asset.id], news))
            changes += news
    told = verdicts(day, entries)
    issued = reports_of(connection, day)
    if issued and issued[-1].told.digest == told.digest:
        issued.pop()
    changes += _withdrawn([earlier, *(old.told for old in issued if old.mailed)], told, changes)
    before = earlier.statuses if earlier else _statuses(connection, config, since, windows, assets)
    return Night(
        day,
        since,
        method,
        tuple(entries),
        tuple(changes),
        moves(before, told.statuses),
        load_notes(
            connection, since, day, {assets[asset_id]: rows for asset_id, rows in today.items()}, method
        ),
        breadth(connection, config, day - HISTORY, day),
        simulated=any(is_simulated(assets[asset_id].symbol) for asset_id in today),
        revision=len(issued),
    )


def _results_on(
    connection: Connection, config: int, day: date, windows: Collection[int]
) -> dict[int, list[Result]]:
    query = select(results.c.config_id, results.c.asset_id, *RESULT_COLUMNS).where(
        results.c.day == day, ~results.c.lead_in
    )
    rows = [row for row in connection.execute(query) if row.config_id == config]
    found = defaultdict(list)
    for row in sorted([row for row in rows if row.window in windows] or rows, key=lambda row: row.window):
        found[row.asset_id].append(to_result(row[2:]))
    return dict(found)


def _statuses(
    connection: Connection, config: int, day: date, windows: Collection[int], assets: Mapping[int, Asset]
) -> dict[str, Status]:
    found = _results_on(connection, config, day, windows)
    return {assets[asset_id].name: strongest(rows).status for asset_id, rows in found.items()}


def _alerts_since(
    connection: Connection, config: int, since: date, day: date, today: Mapping[int, Sequence[Result]]
) -> defaultdict[int, list[Alert]]:
    query = select(alerts.c.asset_id, *ALERT_COLUMNS).where(
        alerts.c.config_id == config,
        alerts.c.opened <= day,
        or_(alerts.c.closed.is_(None), alerts.c.closed > since),
    )
    found = defaultdict(list)
    for row in connection.execute(query).all():
        if any(result.window == row.window for result in today.get(row.asset_id, ())):
            found[row.asset_id].append(_as_known_on(connection, row.asset_id, to_alert(row[1:]), day))
    return found


def _as_known_on(connection: Connection, asset_id: int, alert: Alert, day: date) -> Alert:
    if alert.closed and alert.closed > day:
        alert = alert._replace(closed=None, outcome=None)
    if alert.peak_day > day:
        prices = load_prices(connection, asset_id, alert.runup_start, day)
        peak = prices.closes.argmax()
        alert = alert._replace(peak_day=prices.days[peak].item(), peak_close=float(prices.closes[peak]))
    return alert


def _withdrawn(past: Sequence[Told | None], told: Told, changes: Sequence[Change]) -> list[Change]:
    accounted = set(told.alerts) | {change.asset for change in changes}
    shown = {asset: alert for report in past if report for asset, alert in report.alerts.items()}
    return [
        Change(asset, "withdrawn", told.day, alert)
        for asset, alert in shown.items()
        if asset not in accounted
    ]


def _entry(
    connection: Connection,
    config: int,
    asset: Asset,
    rows: Sequence[Result],
    recent: Sequence[Alert],
    news: Sequence[Change],
) -> AssetDay:
    result = strongest(rows)
    alert = next((alert for alert in recent if alert.window == result.window and not alert.closed), None)
    if result.status not in _CHARTED and not news:
        return AssetDay(asset.name, result, tuple(rows))
    first = min([result.sample_start or result.day - HISTORY, *(alert.runup_start for alert in recent)])
    key = series(config, asset.id, result.window, first=max(first, result.day - HISTORY), last=result.day)
    packed = connection.scalar(_PROFILE, key)
    detail = Detail(
        load_prices(connection, asset.id, first, result.day),
        unpack_profile(packed) if packed else None,
        tuple(Evidence(day, Status(status), *p) for day, status, *p in connection.execute(_EVIDENCE, key)),
    )
    return AssetDay(asset.name, result, tuple(rows), alert, detail)
