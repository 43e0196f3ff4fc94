"""The night's figures as CSV: one line for each asset and window."""

import csv
import io

from stadf.report.cells import csv_cell
from stadf.watch.night import Night
from stadf.watch.records import Result

_FIELDS = tuple(name for name in Result._fields if name != "lead_in")


def results_csv(night: Night) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["asset", *_FIELDS])
    for item in night.assets:
        for result in item.results:
            writer.writerow([csv_cell(item.asset), *(csv_cell(getattr(result, name)) for name in _FIELDS)])
    return out.getvalue()
