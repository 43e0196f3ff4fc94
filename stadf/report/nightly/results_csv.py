"""The night's figures as CSV: one line for each asset and window."""

import csv
import io

from stadf.market.names import coin_of
from stadf.model.night import Night
from stadf.model.records import Result
from stadf.report.text.csv_cells import csv_cell

_FIELDS = tuple(name for name in Result._fields if name != "lead_in")
_OF_ASSET = ("coin", "surge", "fall_odds", "market_status")


def results_csv(night: Night) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["asset", *_FIELDS, *_OF_ASSET])
    market = night.market.status if night.market else None
    for item in night.assets:
        shared = (coin_of(item.asset), item.surge is not None, item.fall_odds, market)
        for result in item.results:
            writer.writerow(
                map(csv_cell, (item.asset, *(getattr(result, name) for name in _FIELDS), *shared))
            )
    return out.getvalue()
