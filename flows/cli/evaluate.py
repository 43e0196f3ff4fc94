"""`stadf evaluate`."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from stadf.errors import InputError

from .options import Assets, Home, Json
from .terminal import print_table, showing_progress

_NOT_NEGATIVE = Parameter(validator=validators.Number(gte=0))


def evaluate(
    *,
    assets: Assets = (),
    seed: Annotated[int, _NOT_NEGATIVE] = 0,
    min_turnover: Annotated[float, _NOT_NEGATIVE] = 0,
    as_json: Json = False,
    html: Path | None = None,
    home: Home = None,
) -> int:
    """Show how far alerts, surges and the odds can be trusted, on your own stored prices and settings.

    Parameters
    ----------
    seed
        Seed of the random signs, of where bubbles are planted, and of the intervals.
    min_turnover
        Use an asset only on days when its 90-day median of close times volume is at least this.
    html
        Write a page with charts to this file.
    """
    from stadf.atomic_write import write_whole
    from stadf.commands import evaluate as evaluation
    from stadf.job.run.error_boundary import guarded
    from stadf.report.pages import scorecard_tables
    from stadf.settings import load_settings

    settings = load_settings(home)
    # Said now, and not after minutes of work.
    if html and html.is_dir():
        raise InputError(f"--html names the folder {html}. Give a file, such as {html / 'scorecard.html'}.")
    with guarded(settings), showing_progress() as progress:
        card = evaluation.evaluate(settings, assets, seed, progress, min_turnover)
    if as_json:
        print(json.dumps(asdict(card), indent=2))
    else:
        print(f"{scorecard_tables.scope(card)}.\n")
        for table in scorecard_tables.tables(card).values():
            print(f"{table.intro}\n")
            if table.rows:
                print_table(table.headings, table.rows)
        print(scorecard_tables.CAVEAT)
    if html:
        from stadf.report.pages.scorecard import render_scorecard

        page = write_whole(html.resolve(), render_scorecard(card, settings.home).encode())
        print(f"Page: {page}", file=sys.stderr if as_json else sys.stdout)
    return 0
