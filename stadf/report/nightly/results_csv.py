"""The night's figures as CSV: one line for each asset and window."""

import csv
import io
from collections.abc import Iterable

from stadf.market.names import coin_of
from stadf.model.night import Night
from stadf.model.records import Result
from stadf.report.text.csv_cells import csv_cell

_FIELDS = tuple(name for name in Result._fields if name != "lead_in")
_OF_ASSET = ("coin", "surge", "fall_odds", "market_status")


def results_csv(night: Night, made: dict[str, str]) -> str:
    """`made` keeps each asset's lines, which are the same for every audience of the night."""
    market = night.market.status if night.market else None
    for item in night.assets:
        if item.asset not in made:
            shared = (coin_of(item.asset), item.surge is not None, item.fall_odds, market)
            made[item.asset] = _lines(
                (item.asset, *(getattr(result, name) for name in _FIELDS), *shared) for result in item.results
            )
    return "".join([_lines([("asset", *_FIELDS, *_OF_ASSET)]), *(made[item.asset] for item in night.assets)])


def _lines(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows(map(csv_cell, row) for row in rows)
    return out.getvalue()
