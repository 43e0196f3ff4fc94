"""What a book would lose if the flags burst, if the past came again, or in the users' own scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from stadf.books.risk.exposures import Exposures, largest_first
from stadf.market.names import coin_of
from stadf.model.risk import ScenarioLoss
from stadf.settings.risk import Scenario
from stadf.stats.array_types import Floats

BURST_FALLS = (0.3, 0.6)
WORST_SPANS = (1, 7, 30)


def burst_losses(book: Exposures) -> Iterator[ScenarioLoss]:
    """Every other coin moves by its slope on the flagged coins' mean log return, in the simulated days."""
    if not book.flagged:
        return
    slopes = _slopes(book)
    for fall in BURST_FALLS:
        followers = {coin: (1 - fall) ** slope - 1 for coin, slope in slopes.items()}
        scenario = ScenarioLoss(kind="burst", loss=None, fall=fall)
        yield _priced(scenario, book, dict.fromkeys(book.flagged, -fall), followers)


def worst_losses(book: Exposures) -> Iterator[ScenarioLoss]:
    if not book.measured:
        return
    for days in WORST_SPANS:
        returns, _ = _past_returns(book, slice(None, -days), slice(days, None))
        losses = -book.amounts @ returns
        if not np.isnan(losses).all():
            start = int(np.nanargmax(losses))
            dates = book.history.date_of(start), book.history.date_of(start + days)
            yield _replayed(ScenarioLoss(kind="worst", loss=None), book, *dates)


def own_losses(book: Exposures, scenarios: Sequence[Scenario]) -> Iterator[ScenarioLoss]:
    """A scenario that concerns none of the book's coins is left out: its name may tell of another's."""
    for scenario in scenarios:
        if scenario.books and book.name not in scenario.books:
            continue
        if scenario.start and scenario.end:
            empty = ScenarioLoss(kind="replay", loss=None, name=scenario.name)
            yield _replayed(empty, book, scenario.start, scenario.end)
            continue
        named = {coin_of(name.strip()).upper(): move for name, move in scenario.shocks.items()}
        given = {coin: named[coin.upper()] for coin in book.coins if coin.upper() in named}
        if given or scenario.others:
            rest = {coin: 0 if coin in book.pegs else scenario.others for coin in book.coins - given.keys()}
            empty = ScenarioLoss(kind="shocks", loss=None, name=scenario.name)
            yield _priced(empty, book, given, {}, rest)


def _slopes(book: Exposures) -> dict[str, float]:
    """Empty if no flagged coin has returns of its own."""
    leaders = [row for row, coin in enumerate(book.measured) if coin in book.flagged]
    if not leaders or not book.has_enough_days:
        return {}
    returns = np.log1p(book.outcomes)
    basket = returns[leaders].mean(axis=0)
    basket -= basket.mean()
    if not basket.any():
        return {}
    return dict(zip(book.measured, (returns @ basket / (basket @ basket)).tolist(), strict=True))


def _replayed(scenario: ScenarioLoss, book: Exposures, start: date, end: date) -> ScenarioLoss:
    scenario = replace(scenario, start=start, end=end)
    first, last = book.history.position_of(start), book.history.position_of(end)
    if first < 0 or last > book.history.today:
        return replace(scenario, unstored=True)
    returns, lacking = _past_returns(book, slice(first, first + 1), slice(last, last + 1))
    if np.isnan(returns).any():
        return replace(scenario, unstored=True)
    borrowed = tuple(coin for coin, lacks in zip(book.measured, lacking[:, 0], strict=True) if lacks)
    moves = dict(zip(book.measured, returns[:, 0].tolist(), strict=True))
    return _priced(replace(scenario, borrowed=borrowed), book, {}, moves)


def _past_returns(book: Exposures, starts: slice, ends: slice) -> tuple[Floats, NDArray[np.bool_]]:
    """Each measured coin's returns between those closes, and which of them are borrowed.

    A coin that lacks one takes the median of the other coins, since a single lender's collapse would pass
    for the book's worst day. A peg that lacks one stands still.
    """
    returns = book.closes[:, ends] / book.closes[:, starts] - 1
    pegs = [row for row, coin in enumerate(book.measured) if coin in book.pegs]
    returns[pegs] = np.nan_to_num(returns[pegs])
    lacking = np.isnan(returns)
    if lacking.any():
        lent = book.lent_closes[:, ends] / book.lent_closes[:, starts] - 1
        returns = np.where(lacking, _medians(lent), returns)
    return returns, lacking


def _medians(returns: Floats) -> Floats:
    """Of each column's known values, or NaN. Sorting puts NaN last."""
    ordered, known = np.sort(returns, axis=0), (~np.isnan(returns)).sum(axis=0)
    columns = np.arange(returns.shape[1])
    return np.asarray((ordered[np.maximum(known - 1, 0) // 2, columns] + ordered[known // 2, columns]) / 2)


def _priced(
    scenario: ScenarioLoss,
    book: Exposures,
    given: Mapping[str, float],
    derived: Mapping[str, float],
    assumed: Mapping[str, float] | None = None,
) -> ScenarioLoss:
    """A move that is `given` or `assumed` needs only a value. One that is `derived` needs returns too."""
    assumed = assumed or {}
    stated = {**assumed, **given}
    direct = -sum(book.values.get(coin, 0) * move for coin, move in given.items())
    loss = direct - sum(book.values.get(coin, 0) * move for coin, move in assumed.items())
    loss -= sum(book.measured[coin] * move for coin, move in derived.items() if coin not in stated)
    left_out = [
        one for one, valued in book.unmeasured if one.coin not in stated or (stated[one.coin] and not valued)
    ] + [book.lacking(coin, "short") for coin in book.measured if coin not in stated and coin not in derived]
    return replace(
        scenario,
        loss=None if book.misses_too_much(left_out) else loss + 0.0,
        shocked=tuple(sorted(given, key=lambda coin: (-abs(book.values.get(coin, 0)), coin))),
        direct=direct + 0.0,
        left_out=largest_first(left_out),
    )
