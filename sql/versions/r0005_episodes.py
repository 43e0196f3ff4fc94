"""Keep alerts and surges in one table, each with an id and with its state on every past day.

The old tables held only each episode's last state. The earlier ones follow from the stored prices, and the
stored verdicts say what a bad print did until the next close.
"""

import base64
import hashlib
import json
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

Fields = dict[str, Any]
_DAY = timedelta(1)
_STATE = ("opened", "start_day", "start_value", "peak_day", "peak_value", "closed", "outcome")
_DATES = ("day", "opened", "start_day", "peak_day", "closed", "break_day", "alert_since")
_OLD = """SELECT config_id, asset_id, 'alert' AS kind, "window", opened, runup_start AS start_day,
        runup_close AS start_value, peak_day, peak_close AS peak_value, closed, outcome FROM alerts
    UNION ALL SELECT config_id, asset_id, 'surge', NULL, opened, low_day, low_close, peak_day, peak_close,
        closed, outcome FROM surge_spells"""
_VERDICTS = """SELECT v.config_id, v."window", v.alert_since, v.surge, m.break_day,
        m.runup_start AS start_day, m.runup_close AS start_value, m.peak_day, m.peak_close AS peak_value
    FROM configs AS c JOIN verdicts AS v ON v.config_id = c.id
    JOIN measurements AS m ON m.measure_id = c.measure_id AND m.asset_id = v.asset_id
        AND m."window" = v."window" AND m.day = v.last_day AND m.sample_hash = v.sample_hash
    WHERE v.asset_id = :asset AND v.last_day = :on"""


def upgrade() -> None:
    ids_table, states_table = _create_tables()
    names = {row["id"]: row["name"] for row in _select("SELECT id, name FROM assets")} | {0: "market"}
    settings = {row["id"]: row["settings"] for row in _select("SELECT id, settings FROM configs")}
    judged: defaultdict[tuple[int, int, int | None], date] = defaultdict(lambda: date.min)
    for row in _select('SELECT config_id, asset_id, "window", day FROM latest_verdicts'):
        for key in ((row["config_id"], row["asset_id"], window) for window in (row["window"], None)):
            judged[key] = max(judged[key], row["day"])
    stored, registry, states = defaultdict(list), _Registry(names), []
    for row in _select(_OLD):
        stored[row["asset_id"]].append(row)
    for asset_id in names:
        past = _AssetPast(asset_id, stored[asset_id], settings)
        for episode in sorted(past.episodes, key=lambda row: (row["config_id"], row["opened"])):
            through = max(judged[episode["config_id"], asset_id, episode["window"]], episode["opened"])
            versions = past.versions(episode, through)
            same: Fields = {"episode_id": registry.id_of(episode, versions[-1]["last_day"]), "step": 0}
            states += [same | {"config_id": episode["config_id"]} | version for version in versions]
    _rewrite_reports(registry, stored[0])
    op.bulk_insert(ids_table, list(registry.rows.values()))
    op.bulk_insert(states_table, states)
    op.drop_table("alerts")
    op.drop_table("surge_spells")


class _AssetPast:
    """One asset's closes, and its episodes, with those that a bad print opened for a day."""

    def __init__(self, asset_id: int, episodes: list[Fields], settings: dict[int, Fields]) -> None:
        query = "SELECT day, close, open FROM prices WHERE asset_id = :asset"
        if asset_id == 0:
            query = "SELECT day, level AS close, NULL AS open FROM market_index WHERE level IS NOT NULL"
        candles = _select(f"{query} ORDER BY day", asset=asset_id)
        self.closes: dict[date, float] = {candle["day"]: candle["close"] for candle in candles}
        self.days, self.prints = list(self.closes), _bad_prints(candles)
        self.episodes: list[Fields] = [episode | {"false_ends": {}} for episode in episodes]
        for day in self.prints:
            for verdict in _select(_VERDICTS, asset=asset_id, on=day):
                whose = {"config_id": verdict["config_id"], "asset_id": asset_id}
                alert = whose | {"kind": "alert", "window": verdict["window"]}
                self._note(day, alert, verdict, verdict["alert_since"] is not None)
                lookback = settings[verdict["config_id"]].get("surges", {}).get("days", 90)
                low = min(
                    self._between(day - timedelta(lookback - 1), day),
                    key=self.closes.__getitem__,
                    default=day,
                )
                rise = {"start_day": low, "start_value": self.closes[low]}
                rise |= {"peak_day": day, "peak_value": self.closes[day]}
                self._note(day, whose | {"kind": "surge", "window": None}, verdict | rise, verdict["surge"])

    def _note(self, day: date, series: Fields, verdict: Fields, was_open: bool) -> None:
        """If the verdict on a bad print differs from the stored episodes, it opened or ended one."""
        own = (episode for episode in self.episodes if series.items() <= episode.items())
        lasting = next(
            (e for e in own if e["opened"] <= day < (e.get("undone") or e["closed"] or date.max)), None
        )
        if lasting and not was_open:
            fell = self.closes[day] < self.closes[self.prints[day]]
            ending = "interrupted" if verdict["break_day"] == day else "burst" if fell else "faded"
            lasting["false_ends"][day] = ending
        elif was_open and not lasting and verdict["start_day"]:
            opening = {"opened": day, "closed": None, "outcome": None, "undone": self.prints[day]}
            self.episodes.append(verdict | series | opening | {"false_ends": {}})

    def _between(self, first: date, end: date) -> list[date]:
        """The days from `first` up to the day before `end` that have a good close."""
        days = self.days[bisect_left(self.days, first) : bisect_left(self.days, end)]
        return [day for day in days if day not in self.prints]

    def versions(self, episode: Fields, through: date) -> list[Fields]:
        changes: list[tuple[date, Fields]] = []
        for day, state in self._states(episode, through):
            if not changes or changes[-1][1] != state:
                changes.append((day, state))
        untils: list[date | None] = [day - _DAY for day, _ in changes[1:]]
        untils.append(episode["undone"] - _DAY if "undone" in episode else None)
        return [
            state | {"known_from": day, "known_until": until, "last_day": state["closed"] or until or through}
            for (day, state), until in zip(changes, untils, strict=True)
        ]

    def _states(self, episode: Fields, through: date) -> Iterator[tuple[date, Fields]]:
        """The state on each day with a close, and last of all the one that was stored."""
        last, opened = {name: episode[name] for name in _STATE}, episode["opened"]
        end = opened if "undone" in episode else last["closed"] or through
        state: Fields = last | {"closed": None, "outcome": None}
        rising = [day for day in self._between(last["start_day"], opened + _DAY) if day <= last["peak_day"]]
        if last["peak_day"] > opened and rising:
            top = max(rising, key=self.closes.__getitem__) if episode["kind"] == "alert" else rising[-1]
            state |= {"peak_day": top, "peak_value": self.closes[top]}
        for day in sorted(
            {opened, *self.days[bisect_left(self.days, opened) : bisect_left(self.days, end)]} - {end}
        ):
            close, today = self.closes.get(day, 0), state
            if day in episode["false_ends"]:
                today = state | {"closed": day, "outcome": episode["false_ends"][day]}
            elif close > state["peak_value"] and (day in self.prints or day <= last["peak_day"]):
                today = state | {"peak_day": day, "peak_value": close}
                state = state if day in self.prints else today
            yield day, today
        yield end, last


def _bad_prints(candles: list[Fields]) -> dict[date, date]:
    """The days whose close lay far from both neighbours while those agreed, each with the next one's."""
    found: dict[date, date] = {}
    for before, candle, after in zip(candles, candles[1:], candles[2:], strict=False):
        away, back = math.log(candle["close"] / before["close"]), math.log(after["close"] / candle["close"])
        size, wait = min(abs(away), abs(back)), (after["day"] - candle["day"]).days
        if size < math.log(1.4) or abs(away + back) > size / 2 or before["day"] in found:
            continue
        jump = math.log(after["open"] / candle["close"]) if wait == 1 and (after["open"] or 0) > 0 else 0
        is_near = max(wait, (candle["day"] - before["day"]).days) <= 8
        if is_near and (size >= math.log(3) or jump * math.copysign(1, back) >= math.log(1.4)):
            found[candle["day"]] = after["day"]
    return found


class _Registry:
    """An episode has one id under all the settings in which it shares a day with itself."""

    def __init__(self, names: dict[int, str]) -> None:
        self.names = names
        self.rows: dict[str, Fields] = {}
        self._days: defaultdict[tuple[Any, ...], list[tuple[date, date, str]]] = defaultdict(list)
        self._taken: set[tuple[int, str]] = set()

    def id_of(self, episode: Fields, last: date) -> str:
        """An episode of a report has no settings, so any id is free for it."""
        series, opened = {name: episode[name] for name in ("kind", "asset_id", "window")}, episode["opened"]
        known, config = self._days[tuple(series.values())], episode.get("config_id")
        matches = sorted(
            (first != opened, first, id_)
            for first, end, id_ in known
            if first <= last and opened <= end and (config, id_) not in self._taken
        )
        id_ = matches[0][2] if matches else self._new_id(series, opened)
        known.append((opened, last, id_))
        if config is not None:
            self._taken.add((config, id_))
        return id_

    def _new_id(self, series: Fields, opened: date, attempt: int = 0) -> str:
        kind, name = series["kind"], self.names[series["asset_id"]]
        key = json.dumps([kind, name, series["window"], None, None, str(opened), attempt])
        id_ = f"{kind}-{base64.b32encode(hashlib.sha256(key.encode()).digest())[:6].decode().lower()}"
        if id_ in self.rows:
            return self._new_id(series, opened, attempt + 1)
        self.rows[id_] = series | {"id": id_, "opened": opened}
        return id_


def _rewrite_reports(registry: _Registry, market_alerts: list[Fields]) -> None:
    """What a report showed as alerts, surges and the market's status becomes its open episodes."""
    reports = sa.table(
        "reports", sa.column("day", sa.Date), sa.column("revision"), sa.column("verdicts", sa.JSON)
    )
    asset_ids = {name: asset_id for asset_id, name in registry.names.items()}
    renamed = {"runup_start": "start_day", "low_day": "start_day", "peak_close": "peak_value"}
    renamed |= {"runup_close": "start_value", "low_close": "start_value"}
    for day, number in op.get_bind().execute(sa.select(reports.c.day, reports.c.revision)).all():
        this = (reports.c.day == day) & (reports.c.revision == number)
        said = op.get_bind().execute(sa.select(reports.c.verdicts).where(this)).scalar_one()
        shown = {kind: old for kind in ("alert", "surge") if (old := said.pop(f"{kind}s", None)) is not None}
        for alert in market_alerts if said.get("market") == "alert" else ():
            if alert["opened"] <= day < (alert["closed"] or date.max):
                fields = {name: alert[name] for name in (*_STATE, "window")} | {
                    "closed": None,
                    "outcome": None,
                }
                shown["alert"]["market"] = json.loads(json.dumps(fields, default=str))
        for kind, episodes in shown.items():
            for asset, old in episodes.items():
                new = {"kind": kind, "window": None} | {renamed.get(name, name): old[name] for name in old}
                whose = {"asset_id": asset_ids[asset], "opened": date.fromisoformat(old["opened"])}
                episodes[asset] = new | {"id": registry.id_of(new | whose, day)}
        op.execute(reports.update().where(this).values(verdicts=said | {"episodes": shown}))


def _select(query: str, **values: Any) -> list[Fields]:
    statement = sa.text(query)
    if "on" in values:
        statement = statement.bindparams(sa.bindparam("on", type_=sa.Date()))
    typed = statement.columns(settings=sa.JSON, **dict.fromkeys(_DATES, sa.Date()))
    return [dict(row) for row in op.get_bind().execute(typed, values).mappings()]


def _create_tables() -> tuple[sa.Table, sa.Table]:
    ids = op.create_table(
        "episode_ids",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("asset_id", sa.Integer()),
        sa.Column("window", sa.Integer()),
        sa.Column("book", sa.Text()),
        sa.Column("subject", sa.Text()),
        sa.Column("opened", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_episode_ids")),
    )
    op.create_index("ix_episode_ids_asset_id", "episode_ids", ["asset_id"])
    states = op.create_table(
        "episode_states",
        sa.Column("episode_id", sa.Text(), nullable=False),
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("known_from", sa.Date(), nullable=False),
        sa.Column("known_until", sa.Date()),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("opened", sa.Date(), nullable=False),
        sa.Column("start_day", sa.Date(), nullable=False),
        sa.Column("start_value", sa.Double(), nullable=False),
        sa.Column("peak_day", sa.Date(), nullable=False),
        sa.Column("peak_value", sa.Double(), nullable=False),
        sa.Column("closed", sa.Date()),
        sa.Column("outcome", sa.Text()),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("worsened", sa.Date()),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_episode_states_config_id")),
        sa.ForeignKeyConstraint(
            ["episode_id"], ["episode_ids.id"], name=op.f("fk_episode_states_episode_id")
        ),
        sa.PrimaryKeyConstraint("episode_id", "config_id", "known_from", name=op.f("pk_episode_states")),
    )
    op.create_index("ix_episode_states_last_day", "episode_states", ["last_day"])
    return ids, states
