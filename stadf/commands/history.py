"""Write the page of the stored past, and link the reports' index to it. The database is only read."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from stadf.atomic_write import write_whole
from stadf.errors import EmptyDatabaseError
from stadf.job.run.progress import Progress
from stadf.model.spans import Span
from stadf.queries.errors import NotStoredError
from stadf.queries.history import load_past
from stadf.report.nightly.render import render_index
from stadf.report.pages.history import render_history
from stadf.report.text.not_stored import explaining_not_stored
from stadf.rules.timeline import Past
from stadf.settings import Settings
from stadf.store.assets import Asset
from stadf.store.db.connection import open_database
from stadf.store.market import counts_by_day
from stadf.store.settings_sets import find_config


def write_history(
    settings: Settings, wanted: Sequence[str], asked: Span, progress: Progress
) -> tuple[Path, Past]:
    def counting(assets: Sequence[Asset]) -> Iterator[Asset]:
        progress.start("Reading the past", len(assets))
        for asset in assets:
            yield asset
            progress.advance(1)

    with explaining_not_stored():
        try:
            with open_database(settings, "read") as database, database.begin() as connection:
                past = load_past(connection, settings, wanted, asked, counting)
                days = counts_by_day(connection, find_config(connection, settings.method))
        except EmptyDatabaseError:
            raise NotStoredError("any-history") from None
    progress.start("Writing the page")
    folder = settings.home / "reports"
    reported = [count for day, (_, count) in days.items() if (folder / f"{day}.html").is_file()]
    # Both are rendered first, so that a broken template changes neither file.
    page, index = render_history(past, settings.home), render_index(reported, settings.home, history=True)
    path = write_whole(folder / "history.html", page.encode())
    write_whole(folder / "index.html", index.encode())
    return path, past
