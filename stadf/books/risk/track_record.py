"""How often a book lost more than its value-at-risk: night by night, or at once on the stored past."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from stadf.books.risk.exposures import FEWEST_DAYS, Exposures
from stadf.model.books import BookDay
from stadf.model.risk import LEVELS, BookBacktest, RiskDay, RiskFigures
from stadf.stats.risk.backtest import Trials, count_breaches, score
from stadf.stats.risk.tail import too_much_left_out

NIGHTS = 250


def with_track_record(
    risk: RiskDay, pnl: float | None, said: RiskFigures | None, earlier: Sequence[Sequence[bool]]
) -> RiskDay:
    """`pnl` is the gain since the day before, and `said` that day's figures for the same positions.

    `earlier` has the `breached` of the nights that had one, oldest first.
    """
    breached = () if pnl is None or said is None else (-pnl > said.var_95, -pnl > said.var_99)
    nights = [*earlier, breached][-NIGHTS:] if breached else earlier[-NIGHTS:]
    counts = (count_breaches([night[i] for night in nights], level) for i, level in enumerate(LEVELS))
    return replace(risk, pnl=pnl, breached=breached, track_record=tuple(counts) if nights else ())


def backtest(book: BookDay, exposures: Exposures) -> BookBacktest:
    """Hold tonight's amounts on each stored day, and set that day's figures against the next day's loss.

    A coin that could not be measured yet sits out, and a day on which too much does is passed over.
    """
    found = BookBacktest(book=book.name, day=book.day, currency=book.currency, left_out=exposures.left_out)
    if exposures.withheld or not exposures.measured:
        return replace(found, withheld=exposures.withheld or "empty")
    history, simulation = exposures.history, exposures.simulation
    trials, gross = Trials(simulation, LEVELS), sum(map(abs, exposures.measured.values()))
    joined: dict[str, date] = {}
    days = []
    for day in range(history.today):
        held = {coin: value for coin, value in exposures.measured.items() if trials.can_try(coin, day)}
        missing = 1 - sum(map(abs, held.values())) / gross
        if not too_much_left_out(missing) and len(simulation.window(day)) >= FEWEST_DAYS:
            trials.add(held, day)
            days.append(history.date_of(day + 1))
            joined = dict.fromkeys(held, days[-1]) | joined
    if not days:
        return replace(found, withheld="short-past")
    return replace(
        found,
        first=days[0],
        last=days[-1],
        filtered=tuple(score(trials.filtered[level], level) for level in LEVELS),
        plain=tuple(score(trials.plain[level], level) for level in LEVELS),
        joined={coin: day for coin, day in sorted(joined.items()) if day > days[0]},
    )
