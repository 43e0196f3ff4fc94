"""Work out one book's risk for a night."""

from collections.abc import Sequence
from dataclasses import replace

from stadf.books.risk.exposures import Exposures
from stadf.books.risk.limits import read_limits
from stadf.books.risk.scenarios import burst_losses, own_losses, worst_losses
from stadf.model.books import BookDay
from stadf.model.risk import Contribution, RiskDay, RiskFigures
from stadf.settings.risk import RiskLimits, Scenario
from stadf.stats.risk.tail import tail_of

ROUGH_HORIZON = 30


def assess(book: BookDay, exposures: Exposures, limits: RiskLimits, scenarios: Sequence[Scenario]) -> RiskDay:
    """All but the track record, which needs the earlier nights."""
    figures = None if exposures.withheld else _figures(exposures)
    return replace(
        unassessed(book, limits),
        figures=figures,
        withheld=exposures.withheld,
        left_out=exposures.left_out,
        pegs=exposures.fallible_pegs,
        past_from=exposures.past_from,
        scenarios=(*burst_losses(exposures), *worst_losses(exposures), *own_losses(exposures, scenarios)),
        limits=read_limits(book, figures, limits),
    )


def unassessed(book: BookDay, limits: RiskLimits) -> RiskDay:
    """What can be said of a book without its past."""
    return RiskDay(
        book=book.name,
        day=book.day,
        currency=book.currency,
        gross=book.gross,
        net=book.net,
        withheld="failed",
        limits=read_limits(book, None, limits),
    )


def _figures(book: Exposures) -> RiskFigures:
    if not book.measured:
        return RiskFigures(var_95=0.0, var_99=0.0, shortfall_95=0.0, var_95_30d=0.0, days=0, contributions=())
    simulation, today = book.simulation, book.history.today
    usual, rare = (tail_of(book.outcomes, book.amounts, level) for level in (0.95, 0.99))
    month = tail_of(simulation.outcomes(list(book.measured), today, ROUGH_HORIZON), book.amounts, 0.95)
    contributions = (
        Contribution(coin, value, part, simulation.borrowed(coin, today))
        for (coin, value), part in zip(book.measured.items(), usual.contributions.tolist(), strict=True)
    )
    return RiskFigures(
        var_95=usual.var,
        var_99=rare.var,
        shortfall_95=usual.shortfall,
        var_95_30d=month.var,
        days=book.days,
        contributions=tuple(sorted(contributions, key=lambda one: -one.shortfall)),
    )
