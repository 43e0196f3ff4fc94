"""`stadf test`."""

import json
import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from stadf.errors import InputError
from stadf.market.files import ReadOptions

from .options import First, Home, Json, Last
from .terminal import warn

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
    """Run every test on one price file and date its bubbles, with no database.

    A file of several series gets a summary of each, the panel tests, and which bubbles move together.

    Parameters
    ----------
    file
        Daily, business-day, weekly, monthly, quarterly or yearly prices.
    html
        Write a page with charts to this file.
    scale
        Test log prices, or the prices as they are.
    min_window
        The shortest window, in differences; by default T (0.01 + 1.8 / sqrt(T)).
    lags
        Lagged differences: a number, or bic.
    """
    from stadf.atomic_write import write_whole
    from stadf.commands.analyse_panel import run_panel_tests
    from stadf.commands.analyse_series import choose_prices, run_file_tests
    from stadf.settings import find_home

    from .print_file_results import page_of, print_results

    if html and html.resolve() == file.resolve():
        raise InputError("--html names the price file itself. Give the page a name of its own.")
    chosen, said = choose_prices(file, reading or ReadOptions(), first or date.min, last or date.max, scale)
    found = (
        run_panel_tests(chosen, said, scale, min_window, lags)
        if len(chosen) > 1
        else run_file_tests(chosen[0], said, scale, min_window, lags)
    )
    for caveat in found.caveats:
        warn(caveat)
    if as_json:
        print(json.dumps(found.to_dict(), indent=2))
    else:
        print_results(found)
    if html:
        page = page_of(found, file.name, find_home(home))
        print(
            f"Page: {write_whole(html.resolve(), page.encode())}", file=sys.stderr if as_json else sys.stdout
        )
    return 0
