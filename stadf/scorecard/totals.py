"""Add up the trials of many assets. Where nothing was observed, a figure is None."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stadf.scorecard.asset_trials import BUBBLE_SIZES, HORIZONS, RULES, FlaggedDays, Trial
from stadf.scorecard.booms import ANY_DAY, Booms, MoveRates, OddsCard, count_misses
from stadf.scorecard.market_trial import MarketCard, MarketTrial
from stadf.stats.array_types import Floats


@dataclass(frozen=True)
class Frequency:
    rule: str
    alerts: int
    alerts_per_asset_year: float | None
    share_of_days_flagged: float | None


@dataclass(frozen=True)
class Detection:
    rule: str
    size_in_sd: int
    planted: int
    detected: float | None
    median_delay_days: float | None
    flagged_without_bubble: float | None


@dataclass(frozen=True)
class Aftermath:
    rule: str
    horizon_days: int
    cases: int
    median_return: float | None
    share_lower: float | None
    median_worst_drawdown: float | None


@dataclass(frozen=True)
class Scorecard:
    assets: int
    asset_years: float
    real: list[Frequency]
    random_signs: list[Frequency]
    planted: list[Detection]
    aftermath: list[Aftermath]
    booms: Booms | None = None
    followed: list[MoveRates] = field(default_factory=list)
    odds: OddsCard | None = None
    market: MarketCard | None = None


def add_up(trials: Sequence[Trial], market: MarketTrial | None = None, seed: int = 0) -> Scorecard:
    coins = [trial.signals for trial in trials if trial.signals]
    alerting = market.alerting if market else None
    booms, followed, odds = count_misses(coins, alerting, seed) if coins else (None, [], None)
    return Scorecard(
        len(trials),
        sum(int(trial.real.tested.sum()) for trial in trials) / 365,
        _frequencies([trial.real for trial in trials]),
        _frequencies([trial.random for trial in trials]),
        [_detection(trials, size, rule) for size in BUBBLE_SIZES for rule in range(len(RULES))],
        [_aftermath(trials, horizon, rule) for horizon in HORIZONS for rule in (*range(len(RULES)), None)],
        booms,
        followed,
        odds,
        market.card if market else None,
    )


def _frequencies(assets: Sequence[FlaggedDays]) -> list[Frequency]:
    days = sum(int(asset.tested.sum()) for asset in assets)
    rows = []
    for index, rule in enumerate(RULES):
        alerts = sum(int(asset.onsets[index].sum()) for asset in assets)
        flagged = sum(int((asset.flagged[index] & asset.tested).sum()) for asset in assets)
        rows.append(
            Frequency(rule, alerts, 365 * alerts / days if days else None, flagged / days if days else None)
        )
    return rows


def _detection(trials: Sequence[Trial], size: int, rule: int) -> Detection:
    cases = [case for trial in trials for case in trial.planted if case.size == size]
    delays = np.array([case.delay[rule] for case in cases])
    found = ~np.isnan(delays)
    anyway = np.array([case.anyway[rule] for case in cases], dtype=bool)
    # A flag that was there without the bubble says nothing of how soon a rule finds one.
    delay = _median(delays[found & ~anyway])
    return Detection(RULES[rule], size, len(cases), _mean(found * 1.0), delay, _mean(anyway * 1.0))


def _aftermath(trials: Sequence[Trial], horizon: int, rule: int | None) -> Aftermath:
    chosen = np.concatenate(
        [trial.real.tested if rule is None else trial.real.onsets[rule] for trial in trials]
    )
    gain, drawdown = np.concatenate([trial.after[horizon] for trial in trials], axis=1)
    chosen &= ~np.isnan(gain)
    return Aftermath(
        ANY_DAY if rule is None else RULES[rule],
        horizon,
        int(chosen.sum()),
        _median(gain[chosen]),
        _mean((gain[chosen] < 0) * 1.0),
        _median(drawdown[chosen]),
    )


def _mean(values: Floats) -> float | None:
    return float(values.mean()) if len(values) else None


def _median(values: Floats) -> float | None:
    return float(np.median(values)) if len(values) else None
