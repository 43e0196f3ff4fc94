"""Write the page of the stored past, and link the reports' index to it. The database is only read."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from stadf.atomic_write import write_whole
from stadf.errors import EmptyDatabaseError, InputError
from stadf.job.run.progress import Progress
from stadf.model.spans import Span
from stadf.queries.history import NoHistoryError, load_past
from stadf.report.nightly.render import render_index
from stadf.report.pages.history import render_history
from stadf.report.text.formats import names
from stadf.rules.timeline import Past
from stadf.settings import Settings
from stadf.store.assets import Asset
from stadf.store.db.connection import open_database
from stadf.store.market import counts_by_day
from stadf.store.settings_sets import find_config

_NEVER_SCORED = "No day has been scored yet. Start with `stadf backfill --from DAY` or `stadf run`."


def write_history(
    settings: Settings, wanted: Sequence[str], asked: Span, progress: Progress
) -> tuple[Path, Past]:
    def counting(assets: Sequence[Asset]) -> Iterator[Asset]:
        progress.start("Reading the past", len(assets))
        for asset in assets:
            yield asset
            progress.advance(1)

    try:
        with open_database(settings, "read") as database, database.begin() as connection:
            past = load_past(connection, settings, wanted, asked, counting)
            days = counts_by_day(connection, find_config(connection, settings.method))
    except EmptyDatabaseError:
        raise InputError(_NEVER_SCORED) from None
    except NoHistoryError as error:
        raise InputError(_why_not(error)) from None
    progress.start("Writing the page")
    folder = settings.home / "reports"
    reported = [count for day, (_, count) in days.items() if (folder / f"{day}.html").is_file()]
    # Both are rendered first, so that a broken template changes neither file.
    page, index = render_history(past, settings.home), render_index(reported, settings.home, history=True)
    path = write_whole(folder / "history.html", page.encode())
    write_whole(folder / "index.html", index.encode())
    return path, past


def _why_not(error: NoHistoryError) -> str:
    facts = error.facts
    if error.code == "never-scored":
        return _NEVER_SCORED
    if error.code == "other-settings":
        stored, windows = facts["stored_windows"], facts["windows"]
        what = f"with analysis.windows = {stored}, not {windows}" if stored else "under other settings"
        return (
            f"The current settings have no past yet: the stored days were scored {what}. Score them again "
            f"with `stadf backfill --from {facts['first']}`, or put the earlier settings back."
        )
    if error.code == "other-assets":
        return (
            f"No day with a price has been scored for {names(facts['assets'], 3)} under the "
            "current settings. Use `stadf backfill --from DAY`, with the same --asset."
        )
    span, scored = facts["span"], facts.get("scored")
    start = f" from {span.first}" if span.first > date.min else ""
    end = f" up to {span.last}" if span.last < date.max else ""
    why = (
        f"the scored days run from {scored.first} to {scored.last}"
        if scored
        else "they lie between the scored days"
    )
    return f"There is nothing to show{start}{end}: {why}. Change --from and --to, or use `stadf backfill`."
