"""Write the page of the stored past, and link the reports' index to it. The database is only read."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from stadf.errors import EmptyDatabaseError
from stadf.job.run.progress import Progress
from stadf.job.stages.publish.pages import PageWriter
from stadf.model.spans import Span
from stadf.queries.errors import NotStoredError
from stadf.queries.history import load_past
from stadf.report.pages.history import render_history
from stadf.report.text.not_stored import explaining_not_stored
from stadf.rules.timeline import Past
from stadf.settings import Settings
from stadf.store.assets import Asset
from stadf.store.db.connection import open_database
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
                pages = PageWriter(connection, settings, find_config(connection, settings.method))
        except EmptyDatabaseError:
            raise NotStoredError("any-history") from None
    progress.start("Writing the page")
    return pages.write_history(render_history(past, settings.home)), past
