"""The main tests on each column of a table."""

from typing import TYPE_CHECKING, Any, Literal

from stadf.stats import api
from stadf.stats.errors import OptionError, SampleError
from stadf.stats.validate.frame import Table, as_frame, own_span
from stadf.stats.validate.options import Lags, one_of

if TYPE_CHECKING:
    import pandas as pd

TABLE_TESTS = ("sadf", "gsadf", "stadf", "gstadf")
COLUMNS = (
    "start", "end", "observations", *(key for name in TABLE_TESTS for key in (name, f"p_{name}")),
    "p_corrected", "direction", "p_live", "retraced", "note",
)  # fmt: skip


def summary(
    frame: Table,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    flips: Literal["sign-flip", "log-sign-flip"] = "sign-flip",
    draws: int | None = None,
    seed: int = 0,
) -> "pd.DataFrame":
    """Run the main tests on each column of a table.

    A column is tested from its first value to its last, so the series may start and end on different
    dates. One that cannot be tested, because it has a hole or is constant, short or not numeric, keeps its
    row: its figures are NaN, and `note` gives the reason and the remedy. The p-values are not adjusted
    for the number of columns.

    Parameters
    ----------
    frame : DataFrame, Series, array or dict of series
        A column for each series, and a row for each date, oldest first. It is tested as given: take logs
        yourself.
    min_window : int, optional
        The fewest differences in a window. By default it follows from each column's own length.
    lags : int or "bic"
        Passed to every test. "bic" chooses for each column.
    flips : {"sign-flip", "log-sign-flip"}
        The null behind `p_corrected` and `p_live`. Use "log-sign-flip" for price levels.
    draws : int, optional
        The number of sign flips, 999 by default.
    seed : int
        Of the flips, so that a call repeats exactly.

    Returns
    -------
    DataFrame
        A row for each column. `start`, `end` and `observations` say what was tested. `sadf`, `gsadf`,
        `stadf` and `gstadf` each have a table p-value, such as `p_sadf`. `p_corrected` and `direction` are
        those of `corrected_tadf`. `p_live` and `retraced` are those of `live_tadf`: the second is the share
        of the rise that has been given back since its peak. `note` is empty for a tested column.

    Raises
    ------
    SampleError
        If the dates do not ascend, two columns share a name, or no column can be tested.
    OptionError
        If an argument is misspelt, or out of range for some column.

    References
    ----------
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Examples
    --------
    >>> import stadf
    >>> walk, bubble = stadf.simulate(200, seed=0), stadf.simulate(200, growth=0.08, seed=1)
    >>> table = stadf.summary({"walk": walk, "bubble": bubble, "peg": [1.0] * 201})
    >>> table[["gstadf", "p_gstadf", "p_corrected"]].round(2)
            gstadf  p_gstadf  p_corrected
    walk      0.79      0.96         0.97
    bubble    9.89      0.00         0.00
    peg        NaN       NaN          NaN
    >>> table.note["peg"]
    'Not tested. The series is constant at 1, ...'
    """
    import pandas as pd

    table = as_frame(frame)
    one_of("flips", flips, ("sign-flip", "log-sign-flip"))
    shared: dict[str, Any] = {"min_window": min_window, "lags": lags}
    flipped = {**shared, "calibration": flips, "draws": draws, "seed": seed}
    names, rows = table.columns.tolist(), []
    for name, (_, column) in zip(names, table.items(), strict=True):
        try:
            rows.append(_row(own_span(column), shared, flipped))
        except SampleError as error:
            rows.append({"start": None, "end": None, "note": f"Not tested. {error}"})
        except OptionError as error:
            raise OptionError(f"Column {name!r}: {error}") from None
    if all(row["note"] for row in rows):
        reason = rows[0]["note"].removeprefix("Not tested. ")
        raise SampleError(f"No column can be tested. Column {names[0]!r}: {reason}")
    found = pd.DataFrame(rows, index=table.columns, columns=list(COLUMNS))
    # A row of NaN would turn whole numbers into floats.
    whole = ("observations", "start", "end") if table.index.dtype.kind in "iu" else ("observations",)
    return found.astype({**dict.fromkeys(whole, "Int64"), "retraced": float})


def _row(y: "pd.Series[float]", shared: dict[str, Any], flipped: dict[str, Any]) -> dict[str, Any]:
    row = {"start": y.index[0], "end": y.index[-1], "observations": len(y), "note": ""}
    for name in TABLE_TESTS:
        result = getattr(api, name)(y, **shared)
        row |= {name: result.statistic, f"p_{name}": result.pvalue}
    corrected, live = api.corrected_tadf(y, **flipped), api.live_tadf(y, **flipped)
    return row | {
        "p_corrected": corrected.pvalue,
        "direction": corrected.direction,
        "p_live": live.pvalue,
        "retraced": live.retraced,
    }
