"""`stadf export`."""

import csv
import json
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from stadf.report.text.csv_cells import csv_cell

from .options import Assets, First, Home, Last
from .terminal import warn


def export(
    dataset: Literal[
        "prices",
        "results",
        "profiles",
        "alerts",
        "surges",
        "market",
        "episodes",
        "holdings",
        "risk",
        "decisions",
        "messages",
    ],
    /,
    *,
    format: Literal["csv", "json"] = "csv",
    assets: Assets = (),
    first: First = None,
    last: Last = None,
    windows: Annotated[tuple[int, ...], Parameter(name="--window")] = (),
    all_settings: bool = False,
    lead_in: bool = False,
    home: Home = None,
) -> int:
    """Write stored data to standard output.

    Parameters
    ----------
    dataset
        What to export.
    format
        JSON is a list of objects.
    windows
        Only this window. Repeat it for several.
    all_settings
        Include what was computed under other settings; the column settings_hash tells them apart.
    lead_in
        Include the days scored only to learn whether an alert was already open.
    """
    from stadf.commands.export import worded_rows
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import ordered_span
    from stadf.queries.asset_names import stored_assets
    from stadf.settings import load_settings
    from stadf.store.assets import list_assets
    from stadf.store.db.connection import migrate_database, open_database
    from stadf.store.exports import COLUMNS, Selection, count_configs

    span = ordered_span(first or date.min, last or date.max)
    settings = load_settings(home)
    digest = None if all_settings else settings.method.digest
    with guarded(settings):
        migrate_database(settings)
    with guarded(settings), open_database(settings, "read") as database, database.begin() as connection:
        known = list_assets(connection)
        chosen = [known[name] for name in (stored_assets(assets, known) if assets else known)]
        if digest and "settings_hash" in COLUMNS[dataset] and count_configs(connection, other_than=digest):
            warn("What was computed under other settings is left out; --all-settings includes it.")
        selection = Selection(
            chosen, span.first, span.last, windows, digest, lead_in, only_assets=bool(assets)
        )
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        write = _write_json if format == "json" else _write_csv
        write(COLUMNS[dataset], worded_rows(connection, dataset, selection))
    return 0


def _write_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    plain = csv.writer(sys.stdout, lineterminator="\n")
    # The writer quotes only its own line ending, and a bare carriage return would split the row.
    quoted = csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow(columns)
    for row in rows:
        cells = (csv_cell(cell) if isinstance(cell, str | bool) else cell for cell in row)
        (quoted if any("\r" in cell for cell in row if isinstance(cell, str)) else plain).writerow(cells)


def _write_json(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    encode = json.JSONEncoder(default=str).encode
    sys.stdout.write("[")
    for index, row in enumerate(rows):
        sys.stdout.write(("," if index else "") + "\n" + encode(dict(zip(columns, row, strict=True))))
    sys.stdout.write("\n]\n")
