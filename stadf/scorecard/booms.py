"""Count the booms that each signal missed, what followed it, and how good the odds were."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stadf.scorecard.daily_flags import SIGNALS, Signals
from stadf.scorecard.metrics import Estimate, Flags, Months, Tenth, calibration_gap
from stadf.stats.array_types import Floats

ANY_DAY = "any tested day"
MARKET_ALERT = "market alert"
# A boom counts as flagged if the signal was on at its peak or in this many days before.
WARNING_DAYS = 30


@dataclass(frozen=True)
class Caught:
    signal: str
    booms_flagged: Estimate
    median_days_before_peak: float | None
    days_flagged: Estimate


@dataclass(frozen=True)
class Booms:
    """`called_calm` is the share whose status on the day of the peak was explained or clear."""

    count: int
    called_calm: Estimate
    signals: list[Caught]


@dataclass(frozen=True)
class MoveRates:
    """How often a 30% fall, and the mirror-image rise, followed a flagged day."""

    signal: str
    days: int
    fell: Estimate
    rose: Estimate

    @classmethod
    def of(cls, signal: str, days: Flags, fell: Floats, rose: Floats, months: Months) -> "MoveRates":
        return cls(signal, int(days.sum()), months.share(fell == 1, days), months.share(rose == 1, days))


@dataclass(frozen=True)
class OddsCard:
    days: int
    mean_odds: float
    fell: Estimate
    auc: Estimate
    volatility_auc: Estimate
    calibration_gap: float | None
    tenths: list[Tenth]
    auc_within_day: Estimate = field(default_factory=Estimate)


def count_misses(
    coins: Sequence[Signals], market_alerts: NDArray[np.datetime64] | None, seed: int
) -> tuple[Booms, list[MoveRates], OddsCard | None]:
    """Every signal is judged on the same days: those that could be tested."""
    names: Sequence[str] = SIGNALS
    if market_alerts is not None:
        names = (*SIGNALS, MARKET_ALERT)
        coins = [c._replace(flagged=np.vstack((c.flagged, np.isin(c.days, market_alerts)))) for c in coins]
    every = Signals(*(np.concatenate(column, axis=-1) for column in zip(*coins, strict=True)))
    months = Months(every.days, seed)
    known = every.tested & ~np.isnan(every.fell)
    followed = [
        MoveRates.of(name, days, every.fell, every.rose, months)
        for name, days in zip((*names, ANY_DAY), (*(every.flagged & known), known), strict=True)
    ]
    return _booms(coins, names, every, months), followed, _odds(every, known, months)


def _booms(coins: Sequence[Signals], names: Sequence[str], every: Signals, months: Months) -> Booms:
    peaks = np.concatenate([np.isin(np.arange(len(coin.days)), coin.peaks) for coin in coins])
    rows = []
    for signal, name in enumerate(names):
        leads = np.concatenate([_leads(coin, coin.flagged[signal]) for coin in coins])
        caught = ~np.isnan(leads)
        lead = float(np.median(leads[caught])) if caught.any() else None
        rows.append(
            Caught(name, months.share(caught, peaks), lead, months.share(every.flagged[signal], every.tested))
        )
    return Booms(int(peaks.sum()), months.share(every.calm, peaks), rows)


def _leads(coin: Signals, flagged: Flags) -> Floats:
    """At each flagged peak, the days since the start of the first run of flags that counts for it."""
    leads = np.full(len(coin.days), np.nan)
    onsets = np.flatnonzero(flagged & ~np.append(False, flagged[:-1]))
    for peak in coin.peaks:
        start = coin.days.searchsorted(coin.days[peak] - WARNING_DAYS)
        if (warned := flagged[start : peak + 1]).any():
            onset = onsets[onsets <= start + warned.argmax()][-1]
            leads[peak] = (coin.days[peak] - coin.days[onset]).astype(np.int64)
    return leads


def _odds(every: Signals, known: Flags, months: Months) -> OddsCard | None:
    days, fell = known & ~np.isnan(every.odds), every.fell == 1
    if not days.any():
        return None
    tenths = months.tenths(every.odds, fell, days)
    return OddsCard(
        int(days.sum()),
        float(every.odds[days].mean()),
        months.share(fell, days),
        months.auc(every.odds, fell, days),
        months.auc(every.volatility, fell, days),
        calibration_gap(tenths),
        tenths,
        months.auc_within_day(every.odds, fell, days),
    )
