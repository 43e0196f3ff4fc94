"""`stadf import`."""

import sys
from pathlib import Path

from stadf.errors import InputError
from stadf.market.files import ReadOptions
from stadf.report.text.formats import one_line

from .analyse_file import Reading
from .options import Home
from .terminal import warn


def import_files(
    files: list[Path], /, *, replace: bool = False, reading: Reading = None, home: Home = None
) -> int:
    """Store price files under the source `file`. Each is stored whole or not at all.

    Parameters
    ----------
    files
        Daily prices as CSV, text, xlsx, JSON, Parquet or Feather.
    replace
        Let a file overwrite a stored history that it disagrees with. The old closes are kept as revisions.
    """
    from stadf.commands.import_prices import Importer
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    refused = 0
    with (
        guarded(settings),
        Importer(settings, lambda: warn("Waiting for another run to finish.")) as importer,
    ):
        for path in files:
            try:
                lines = importer.store(path, reading or ReadOptions(), replace)
            except InputError as error:
                refused += 1
                print(f"Error: {error}", file=sys.stderr)
                continue
            print(one_line(lines[0]), *(f"  {one_line(line)}" for line in lines[1:]), sep="\n", flush=True)
    return 2 if refused else 0
