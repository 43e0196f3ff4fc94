"""Alerts and surges in the shapes that users' templates know. They are unpacked, so they gain no field."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from stadf.model.episodes import ALERT, SURGE, EpisodeChange, EpisodeState, Outcome, Transition


class Alert(NamedTuple):
    window: int | None
    opened: date
    runup_start: date
    runup_close: float
    peak_day: date
    peak_close: float
    closed: date | None
    outcome: Outcome | None


class Surge(NamedTuple):
    opened: date
    low_day: date
    low_close: float
    peak_day: date
    peak_close: float
    closed: date | None
    outcome: Outcome | None


class Change(NamedTuple):
    asset: str
    kind: Transition
    day: date
    alert: Alert


class SurgeChange(NamedTuple):
    asset: str
    kind: Transition
    day: date
    surge: Surge


def as_alert(e: EpisodeState) -> Alert:
    return Alert(e.window, *as_surge(e))


def as_surge(e: EpisodeState) -> Surge:
    return Surge(e.opened, e.start_day, e.start_value, e.peak_day, e.peak_value, e.closed, e.outcome)


def alert_changes(changes: Iterable[EpisodeChange]) -> tuple[Change, ...]:
    alerts = (c for c in changes if c.episode.kind == ALERT)
    return tuple(Change(c.asset, c.transition, c.day, as_alert(c.episode)) for c in alerts)


def surge_changes(changes: Iterable[EpisodeChange]) -> tuple[SurgeChange, ...]:
    surges = (c for c in changes if c.episode.kind == SURGE)
    return tuple(SurgeChange(c.asset, c.transition, c.day, as_surge(c.episode)) for c in surges)
