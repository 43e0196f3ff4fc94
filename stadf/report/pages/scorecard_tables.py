"""The scorecard's tables and the words above them, for the terminal and the page alike."""

from collections.abc import Sequence
from typing import NamedTuple

from stadf.report.text.formats import MISSING, counted, percent, statistic
from stadf.rules.market.index import HISTORY_DAYS, LEAST_COINS
from stadf.scorecard.booms import WARNING_DAYS, Booms, MoveRates, OddsCard
from stadf.scorecard.market_trial import MARKET_HORIZON, RANDOM_MARKETS, MarketCard
from stadf.scorecard.metrics import LEAST_MONTHS, Estimate
from stadf.scorecard.totals import Scorecard

CAVEAT = "Coins move together, so the cases are far from independent. An alert is not a forecast."
_BOOM = (
    "A boom is a close that is the highest for 90 days on both sides, after a tripling and before a halving."
)


class ScorecardTable(NamedTuple):
    """Without rows, `intro` says why."""

    intro: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()


def scope(card: Scorecard) -> str:
    return f"{counted(card.assets, 'asset')}, {card.asset_years:,.1f} tested asset-years"


def tables(card: Scorecard) -> dict[str, ScorecardTable]:
    return {
        "frequency": _frequency(card),
        "planted": _planted(card),
        "aftermath": _aftermath(card),
        "booms": _booms(card.booms),
        "followed": _followed(card.followed),
        "odds": _odds(card.odds),
        "market": _market(card.market),
    }


def with_interval(share: Estimate) -> str:
    """As in "17% (9% to 26%)"."""
    interval = "" if share.low is None else f" ({percent(share.low)} to {percent(share.high)})"
    return percent(share.value) + interval


def _frequency(card: Scorecard) -> ScorecardTable:
    return ScorecardTable(
        "Alerts per asset-year. With random signs there is no bubble, so each alert is false.",
        ("Rule", "Real prices", "Random signs", "Days flagged, real", "Days flagged, random"),
        [
            (
                real.rule,
                *(f"{statistic(row.alerts_per_asset_year)} ({row.alerts:,})" for row in (real, random)),
                *(percent(row.share_of_days_flagged) for row in (real, random)),
            )
            for real, random in zip(card.real, card.random_signs, strict=True)
        ],
    )


def _planted(card: Scorecard) -> ScorecardTable:
    return ScorecardTable(
        "Accelerating rises of 60 days, planted in the real prices. Sizes are in daily standard deviations.",
        ("Rule", "Size", "Planted", "Flagged", "Median delay, days", "Flagged with none planted"),
        [
            (
                row.rule,
                row.size_in_sd,
                row.planted,
                percent(row.detected),
                _days(row.median_delay_days),
                percent(row.flagged_without_bubble),
            )
            for row in card.planted
        ],
    )


def _aftermath(card: Scorecard) -> ScorecardTable:
    return ScorecardTable(
        "What followed the first day of each alert.",
        ("After", "Days", "Cases", "Median return", "Ended lower", "Median worst drawdown"),
        [
            (
                row.rule,
                row.horizon_days,
                f"{row.cases:,}",
                percent(row.median_return, signed=True),
                percent(row.share_lower),
                percent(row.median_worst_drawdown),
            )
            for row in card.aftermath
        ],
    )


def _booms(booms: Booms | None) -> ScorecardTable:
    if not booms or not booms.count:
        return ScorecardTable(f"{_BOOM} No coin had one on a tested day, so there are no misses to count.")
    return ScorecardTable(
        f"{_BOOM} Of {counted(booms.count, 'boom')}, {with_interval(booms.called_calm)} were called "
        "explained or clear at the peak. One counts as flagged if the signal was on at its peak or in the "
        f"{WARNING_DAYS} days before. A surge catches them by construction, which is no evidence for it.",
        ("Signal", "Booms flagged", "Median days before the peak", "All days flagged"),
        [
            (
                row.signal,
                with_interval(row.booms_flagged),
                _days(row.median_days_before_peak),
                with_interval(row.days_flagged),
            )
            for row in booms.signals
        ],
    )


def _followed(rows: Sequence[MoveRates]) -> ScorecardTable:
    if not any(row.days for row in rows):
        return ScorecardTable(
            "No coin has 30 days of prices after a tested day, so what followed is not known."
        )
    return _moves(
        "What came within 30 days of each flagged day: a 30% fall, or its mirror image, a 43% rise. "
        f"Brackets hold 95% intervals from resampling whole months, given cases in {LEAST_MONTHS} or more.",
        rows,
    )


def _odds(odds: OddsCard | None) -> ScorecardTable:
    if not odds:
        return ScorecardTable(
            "The odds cannot be judged: no tested day has both odds and 30 days of prices after it."
        )
    gap = (
        ""
        if odds.calibration_gap is None
        else f" Said and seen differ by {odds.calibration_gap:.3f} on average."
    )
    return ScorecardTable(
        f"The odds of a fall, on {counted(odds.days, 'day')}, averaged {percent(odds.mean_odds)}, and a fall "
        f"followed {with_interval(odds.fell)}. Their AUC is {_auc(odds.auc)}, against "
        f"{_auc(odds.volatility_auc)} for 30-day volatility alone; chance is 0.5. Among the coins of one "
        f"day, their AUC is {_auc(odds.auc_within_day)}.{gap} They were fitted on "
        "daily crypto prices up to 2025, which flatters them on those and says nothing of other markets.",
        ("Tenth of the days", "Odds said", "Fell"),
        [(n, percent(row.said), with_interval(row.seen)) for n, row in enumerate(odds.tenths, 1)],
    )


def _market(market: MarketCard | None) -> ScorecardTable:
    if not market:
        return ScorecardTable(
            f"There is no verdict on the market: its index needs {LEAST_COINS} coins with {HISTORY_DAYS} "
            "days of history, and then enough days of its own to be tested."
        )
    return _moves(
        f"These coins' index opened {counted(len(market.alerts), 'alert')} in {market.years:.1f} years: "
        f"{statistic(market.alerts_per_year)} a year, against {statistic(market.random_alerts_per_year)} in "
        f"{RANDOM_MARKETS} markets with one random sign for each date. An index of surviving coins drifts "
        f"upward. This is what it did within {MARKET_HORIZON} days.",
        market.followed,
    )


def _moves(intro: str, rows: Sequence[MoveRates]) -> ScorecardTable:
    return ScorecardTable(
        intro,
        ("After", "Days", "Fell 30%", "Rose 43%"),
        [(row.signal, f"{row.days:,}", with_interval(row.fell), with_interval(row.rose)) for row in rows],
    )


def _auc(auc: Estimate) -> str:
    if auc.value is None:
        return "unknown"
    return f"{auc.value:.3f}" + ("" if auc.low is None else f" ({auc.low:.2f} to {auc.high:.2f})")


def _days(days: float | None) -> str:
    return MISSING if days is None else f"{days:g}"
