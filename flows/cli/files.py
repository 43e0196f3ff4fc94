"""`stadf test`."""

import json
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

from stadf.errors import InputError
from stadf.market.files import ReadOptions
from stadf.report.formats import one_line, pvalue, statistic

from .options import First, Home, Json, Last
from .terminal import print_table, warn

if TYPE_CHECKING:
    from stadf.job.one_file import FileTests

Reading = Annotated[ReadOptions | None, Parameter(name="*", group="Reading the file")]


def test_file(
    file: Path,
    /,
    *,
    as_json: Json = False,
    html: Path | None = None,
    scale: Literal["log", "level"] = "log",
    min_window: int | None = None,
    lags: int | Literal["bic"] = 0,
    first: First = None,
    last: Last = None,
    reading: Reading = None,
    home: Home = None,
) -> int:
    """Run every test on one price file, with no database.

    Parameters
    ----------
    file
        Daily, business-day, weekly or monthly prices.
    html
        Write a page with charts to this file.
    scale
        Test log prices, or the prices as they are.
    min_window
        The shortest window, in differences; by default T (0.01 + 1.8 / sqrt(T)).
    lags
        Lagged differences: a number, or bic.
    """
    from stadf.job.disk import write_whole
    from stadf.job.one_file import run_file_tests
    from stadf.settings import find_home

    if html and html.resolve() == file.resolve():
        raise InputError("--html names the price file itself. Give the page a name of its own.")
    found = run_file_tests(
        file, reading or ReadOptions(), first or date.min, last or date.max, scale, min_window, lags
    )
    for caveat in found.caveats:
        warn(caveat)
    if as_json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        _print_tests(found)
    if html:
        from stadf.report.file_page import render_file_page

        said = " ".join([found.reading, *found.caveats])
        page = render_file_page(
            found.symbol, said, found.prices, found.tested, found.results, find_home(home)
        )
        print(
            f"Page: {write_whole(html.resolve(), page.encode())}", file=sys.stderr if as_json else sys.stdout
        )
    return 0


def _print_tests(found: "FileTests") -> None:
    first, last = found.prices.index[0].date(), found.prices.index[-1].date()
    print(one_line(found.reading))
    print(
        f"{one_line(found.symbol)}: {len(found.prices):,} {found.frequency} prices from {first} to {last}, "
        f"tested as {'logs' if found.scale == 'log' else 'levels'}.\n"
    )
    rows = [
        (
            result.name,
            result.calibration,
            f"{result.span[0].date()} to {result.span[1].date()} {result.direction}" if result.span else "",
            statistic(result.statistic),
            statistic(result.critical_value(0.05)),
            pvalue(result.pvalue),
        )
        for result in found.results.values()
    ]
    print_table(("Test", "Null from", "Strongest span", "Statistic", "5% value", "p"), rows, text_columns=3)
    corrected, live = found.results["corrected_tadf"], found.results["live_tadf"]
    move = "rise" if corrected.direction == "up" else "fall"
    print(
        f"Allowing for volatility and jumps, Corrected TADF finds an explosive {move} at the 5% level."
        if corrected.rejects()
        else "Allowing for volatility and jumps, Corrected TADF finds no explosive stretch at the 5% level."
    )
    print(f"Live TADF finds {'an' if live.rejects() else 'no'} explosive rise under way on {last}.")
