"""`stadf evaluate`."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter, validators

from stadf.report.formats import MISSING, counted, percent, statistic

from .options import Assets, Home, Json
from .terminal import print_table, showing_progress

if TYPE_CHECKING:
    from stadf.watch.scorecard import Scorecard


def evaluate(
    *,
    assets: Assets = (),
    seed: Annotated[int, Parameter(validator=validators.Number(gte=0))] = 0,
    as_json: Json = False,
    home: Home = None,
) -> int:
    """Show how far the alert rule can be trusted, on your own stored prices and settings.

    Parameters
    ----------
    seed
        Seed of the random signs and of where bubbles are planted.
    """
    from stadf.job import evaluation
    from stadf.job.guard import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings), showing_progress() as progress:
        card = evaluation.evaluate(settings, assets, seed, progress)
    if as_json:
        print(json.dumps(asdict(card), indent=2))
    else:
        _print_card(card)
    return 0


def _print_card(card: "Scorecard") -> None:
    print(f"{counted(card.assets, 'asset')}, {card.asset_years:,.1f} tested asset-years.\n")
    print("Alerts per asset-year. With random signs there is no bubble, so each alert is false.\n")
    print_table(
        ("Rule", "Real prices", "Random signs", "Days flagged, real", "Days flagged, random"),
        (
            (
                real.rule,
                *(f"{statistic(row.alerts_per_asset_year)} ({row.alerts:,})" for row in (real, random)),
                *(percent(row.share_of_days_flagged) for row in (real, random)),
            )
            for real, random in zip(card.real, card.random_signs, strict=True)
        ),
    )
    print(
        "Accelerating rises of 60 days, planted in the real prices. Sizes are in daily standard deviations.\n"
    )
    print_table(
        ("Rule", "Size", "Planted", "Flagged", "Median delay, days", "Flagged with none planted"),
        (
            (
                row.rule,
                row.size_in_sd,
                row.planted,
                percent(row.detected),
                MISSING if row.median_delay_days is None else f"{row.median_delay_days:g}",
                percent(row.flagged_without_bubble),
            )
            for row in card.planted
        ),
    )
    print("What followed the first day of each alert.\n")
    print_table(
        ("After", "Days", "Cases", "Median return", "Ended lower", "Median worst drawdown"),
        (
            (
                row.rule,
                row.horizon_days,
                f"{row.cases:,}",
                percent(row.median_return, signed=True),
                percent(row.share_lower),
                percent(row.median_worst_drawdown),
            )
            for row in card.aftermath
        ),
    )
    print("Coins move together, so the cases are far from independent. An alert is not a forecast.")
