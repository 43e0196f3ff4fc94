"""How much a book of coins could lose."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stadf.stats.errors import SampleError
from stadf.stats.results.display import Shown, plain
from stadf.stats.risk.filtering import MIN_RETURNS, STALE_DAYS, filter_closes
from stadf.stats.risk.inputs import checked_closes, checked_values, listed
from stadf.stats.risk.simulation import PATHS, Simulation
from stadf.stats.risk.tail import Tail, fewest_outcomes, tail_of, too_much_left_out
from stadf.stats.validate.options import checked_draws, real_number, whole_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHORTCOMINGS = {
    "short": f"fewer than {MIN_RETURNS} daily returns",
    "stale": f"no return for over {STALE_DAYS} days",
}
_LONGEST_HORIZON = 365
# Over several days, no higher level held in the backtest.
_HIGHEST_ROUGH_LEVEL = 0.95


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BookRisk(Shown):
    """The outcome of `book_risk`. Amounts are in the money of its `values`, and a loss is positive.

    Attributes
    ----------
    horizon : int
        The number of days that the figures look ahead.
    level : float
        The share of cases in which the loss stays within `var`.
    days : int
        How many past days stand behind the figures.
    gross : float
        The longs plus the shorts, with those that are left out.
    pegs : tuple
        The held coins whose price stands still. The figures ignore that such a peg can fail.

    Examples
    --------
    >>> import numpy as np, pandas as pd, stadf
    >>> closes = pd.DataFrame({"A": np.exp(stadf.simulate(400, seed=1) / 50)})
    >>> risk = stadf.book_risk(closes, {"A": 1000})
    >>> 0 < risk.var < risk.shortfall
    True
    >>> list(risk.to_frame())
    ['value', 'contribution', 'borrowed_days']
    """

    _values: Mapping[Any, float]
    _borrowed: tuple[int, ...]
    _left_out: Mapping[Any, float]
    _tail: Tail
    horizon: int
    level: float
    days: int
    gross: float
    pegs: tuple[Any, ...]

    @property
    def var(self) -> float:
        """The value-at-risk: the loss that is passed in a share 1 - `level` of cases."""
        return self._tail.var

    @property
    def shortfall(self) -> float:
        """The mean loss from `var` on. Over several days it came out too low for books with shorts."""
        return self._tail.shortfall

    @property
    def contributions(self) -> "pd.Series[float]":
        """Each position's part of the shortfall, largest first. They add up to it. A hedge's is negative."""
        return self.to_frame()["contribution"]

    @property
    def left_out(self) -> dict[Any, float]:
        """The positions that no figure covers, for want of returns, each with its share of `gross`."""
        return dict(self._left_out)

    def to_frame(self) -> pd.DataFrame:
        """By coin: its `value`, its `contribution`, and the `borrowed_days` that other coins lent it."""
        columns = {
            "value": list(self._values.values()),
            "contribution": self._tail.contributions,
            "borrowed_days": self._borrowed,
        }
        frame = pd.DataFrame(columns, index=pd.Index(list(self._values), name="coin", tupleize_cols=False))
        return frame.sort_values("contribution", ascending=False, kind="stable")

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types."""
        names = ("var", "shortfall", "horizon", "level", "days", "gross", "pegs")
        found = {name: getattr(self, name) for name in names}
        for name in ("contributions", "left_out"):
            found[name] = {str(coin): value for coin, value in getattr(self, name).items()}
        return dict(plain(found, daily=True))

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the simulated losses and the contributions, on a new pyplot figure unless one is given."""
        from stadf.stats.risk.plot import plot_risk

        return plot_risk(self._describe()[0], self._tail, self.contributions, figure)

    def _describe(self) -> tuple[str, dict[str, str]]:
        span = "One-day" if self.horizon == 1 else f"Rough {self.horizon}-day"
        lines = {"gross": _amount(self.gross)}
        if self.horizon == 1:
            parts = self.contributions.head(3).items()
            lines["shortfall"] = _amount(self.shortfall)
            lines["most at stake"] = ", ".join(f"{coin} {_amount(part)}" for coin, part in parts)
            lines["simulated from"] = f"{self.days} days"
        else:
            lines["simulated from"] = f"{PATHS:,} paths, drawn from {self.days} days"
            lines["caveat"] = "over several days the shortfall is too low for a book with shorts"
            if self.level > _HIGHEST_ROUGH_LEVEL:
                lines["caveat"] += ", and so is a value-at-risk above 95%"
        if self._left_out:
            lines["left out"] = ", ".join(f"{coin} ({share:.1%})" for coin, share in self._left_out.items())
        if self.pegs:
            lines["pegs"] = f"{', '.join(map(str, self.pegs))}: the figures ignore a depeg"
        return f"{span} value-at-risk at {100 * self.level:g}%: {_amount(self.var)}", lines


def book_risk(
    closes: pd.DataFrame,
    values: "Mapping[Any, float] | pd.Series[Any]",
    *,
    horizon: int = 1,
    level: float = 0.95,
    seed: int = 0,
) -> BookRisk:
    """A book's value-at-risk and expected shortfall from the last close, by filtered historical simulation.

    Each of the last 730 days' returns is divided by its coin's volatility then and multiplied by its
    volatility now, and the book is revalued. A longer horizon draws 1,000 paths of such days, and is rough.
    Where a coin lacks a day, it borrows that day from another column.

    A position with fewer than 20 returns, or none for over a week, is left out, with a warning.

    Parameters
    ----------
    closes : DataFrame
        Daily closes, oldest first, with a column for each coin and NaN where it has none. Columns that are
        not held only lend their returns. No return is taken across a missing day or an eightfold rise.
    values : dict or Series
        The money held in each coin, negative for a short.
    horizon : int
        How many days ahead to look. Nothing is rebalanced on the way.
    level : float
        From 0.5 to 0.998, such as 0.99 for a loss that is passed on one day in a hundred.
    seed : int
        It chooses the lenders and the paths, so a call repeats exactly.

    Returns
    -------
    BookRisk
        `var` and `shortfall`, positive for a loss, and the `contributions` that add up to the shortfall.

    Raises
    ------
    SampleError
        If a coin is unknown, an amount is not a number, the days are out of order or too few,
        or over a fifth of the book would be left out.
    OptionError
        If an argument is out of range.

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999). VaR without correlations for portfolios of derivative
    securities. Journal of Futures Markets 19.

    Examples
    --------
    B moves with A, so a short in it is a hedge.

    >>> import numpy as np, pandas as pd, stadf
    >>> common, own = stadf.simulate(800, seed=1), stadf.simulate(800, seed=2)
    >>> closes = pd.DataFrame({"A": np.exp(common / 30), "B": np.exp((common + own / 2) / 30)})
    >>> risk = stadf.book_risk(closes, {"A": 1_000_000, "B": -300_000})
    >>> risk.var < stadf.book_risk(closes, {"A": 1_000_000}).var
    True
    >>> bool(risk.contributions["B"] < 0)
    True
    """
    horizon = whole_number("horizon", horizon, 1, _LONGEST_HORIZON, " It counts days.")
    level = real_number("level", level, 0.5, 0.998, " Use 0.95 for a loss that is passed on one day in 20.")
    series = checked_closes(closes)
    book = checked_values(values, series)
    coins = {name: filter_closes(prices) for name, prices in series.items()}
    simulation, day = Simulation(coins, checked_draws(None, seed)[1]), len(next(iter(series.values()))) - 1
    lacking = {name: why for name in book if (why := coins[name].shortcoming(day))}
    held = {name: value for name, value in book.items() if name not in lacking}
    gross, amounts = sum(map(abs, book.values())), np.array(list(held.values()))
    left_out = {name: abs(book[name]) / gross for name in lacking if book[name]}
    reasons = "; ".join(
        f"{listed([name])} ({share:.1%} of the book) has {_SHORTCOMINGS[lacking[name]]}"
        for name, share in left_out.items()
    )
    if too_much_left_out(sum(left_out.values())):
        raise SampleError(
            f"Over a fifth of the book cannot be measured: {reasons}. "
            "Pass a longer history of successive days that runs up to the last row."
        )
    if (days := len(simulation.window(day))) < fewest_outcomes(level):
        raise SampleError(
            f"The history is too short: it has {days} usable days, and the level {level:g} needs "
            f"{fewest_outcomes(level)}. Pass a longer history, or columns of older coins to lend theirs."
        )
    if left_out:
        warnings.warn(f"The figures leave out some positions: {reasons}.", stacklevel=2)
    return BookRisk(
        _values=held,
        _borrowed=tuple(simulation.borrowed(name, day) for name in held),
        _left_out=left_out,
        _tail=tail_of(simulation.outcomes(list(held), day, horizon), amounts, level),
        horizon=horizon,
        level=level,
        days=days,
        gross=gross,
        pegs=tuple(name for name, value in held.items() if value and coins[name].peg),
    )


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
