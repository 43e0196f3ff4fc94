"""Write the page of the stored past, and link the reports' index to it. The database is only read."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from stadf.atomic_write import write_whole
from stadf.commands.asset_arguments import stored_assets
from stadf.errors import InputError
from stadf.job.run.progress import Progress
from stadf.model.spans import Span, within
from stadf.report.nightly.render import render_index
from stadf.report.pages.history import render_history
from stadf.report.text.formats import names
from stadf.rules.timeline import UNWATCHED, Past, Stored, Track, track, with_index_reasons
from stadf.settings import Settings
from stadf.store.assets import MARKET, Asset, list_assets
from stadf.store.db.connection import open_database
from stadf.store.db.series_keys import Config, Key
from stadf.store.history import first_judged, judged_spans, load_marks
from stadf.store.judged_days import alerts_in, surges_in
from stadf.store.market import counts_by_day, load_index, load_market_days
from stadf.store.pending_work import load_pending_totals, load_pending_verdicts
from stadf.store.prices import first_price, load_prices
from stadf.store.settings_sets import find_config, load_config


def write_history(
    settings: Settings, wanted: Sequence[str], asked: Span, progress: Progress
) -> tuple[Path, Past]:
    with open_database(settings, "read") as database, database.begin() as connection:
        past = load_past(connection, settings, wanted, asked, progress)
        days = counts_by_day(connection, find_config(connection, settings.method))
    progress.start("Writing the page")
    folder = settings.home / "reports"
    reported = [count for day, (_, count) in days.items() if (folder / f"{day}.html").is_file()]
    # Both are rendered first, so that a broken template changes neither file.
    page, index = render_history(past, settings.home), render_index(reported, settings.home, history=True)
    path = write_whole(folder / "history.html", page.encode())
    write_whole(folder / "index.html", index.encode())
    return path, past


def load_past(
    connection: Connection, settings: Settings, wanted: Sequence[str], asked: Span, progress: Progress
) -> Past:
    """The days of `asked` that were scored under the current settings and windows."""
    windows, max_gap = settings.analysis.windows, settings.method.max_gap
    config, judged = _scored(connection, settings)
    known = list_assets(connection)
    chosen = [known[name] for name in (stored_assets(wanted, known) if wanted else known)]
    span = _span_to_show(connection, chosen, judged, asked)
    latest = max(days.last for days in judged.values())
    alerts, surges = alerts_in(connection, config, span), surges_in(connection, config, span)

    def read(asset: Asset) -> Track | None:
        marks = {window: load_marks(connection, config, Key(asset.id, window), span) for window in windows}
        if not any(marks.values()):
            return None
        if asset is MARKET:
            index = load_index(connection, Span(date.min, span.last))
            marks = {window: with_index_reasons(found, index) for window, found in marks.items()}
        prices = load_prices(connection, asset.id, listing_events=asset.listing_events)
        spells = [alert for alert in alerts.get(asset.id, ()) if alert.window in windows]
        fresh = any((latest - day).days <= max_gap for day in prices.days[-1:].tolist())
        going = fresh and asset.life not in ("delisted", "ended")
        stored = Stored(
            asset.name, prices, marks, [*spells, *surges.get(asset.id, ())], judged[asset.id].last, going
        )
        found = track(stored, span, max_gap)
        return found if (found.ranks != UNWATCHED).any() else None

    progress.start("Reading the past", len(chosen))
    tracks = {}
    for asset in chosen:
        tracks[asset.name] = read(asset)
        progress.advance(1)
    if not any(tracks.values()):
        raise _no_days(span, "they lie between the scored days")
    market_days = load_market_days(connection, config.id, span)
    return Past(
        span,
        latest,
        settings.method,
        windows,
        read(MARKET),
        {day.day: day.surging_share for day in market_days if day.surging_share is not None},
        list(filter(None, tracks.values())),
        [name for name, found in tracks.items() if not found],
        len(known),
        bool(load_pending_verdicts(connection, config, windows) or load_pending_totals(connection, config)),
    )


def _scored(connection: Connection, settings: Settings) -> tuple[Config, dict[int, Span]]:
    """The current settings, and by asset id the days that they have judged in any current window."""
    windows, judged = settings.analysis.windows, {}
    if config_id := find_config(connection, settings.method):
        config = load_config(connection, config_id)[0]
        judged = judged_spans(connection, config)
        found: dict[int, Span] = {}
        for (asset_id, window), span in judged.items():
            if window in windows:
                found[asset_id] = _hull([span, found.get(asset_id, span)])
        if found:
            return config, found
    first = first_judged(connection)
    if first is None:
        raise InputError("No day has been scored yet. Start with `stadf backfill --from DAY` or `stadf run`.")
    stored = sorted({key.window for key in judged})
    what = f"with analysis.windows = {stored}, not {list(windows)}" if stored else "under other settings"
    raise InputError(
        f"The current settings have no past yet: the stored days were scored {what}. "
        f"Score them again with `stadf backfill --from {first}`, or put the earlier settings back."
    )


def _span_to_show(
    connection: Connection, chosen: Sequence[Asset], judged: Mapping[int, Span], asked: Span
) -> Span:
    """A backfill may start years before the first listing, and those years would be blank."""
    spans = []
    for asset in chosen:
        if days := judged.get(asset.id):
            spans += within([days], Span(first_price(connection, asset.id) or date.min, date.max))
    if not spans:
        raise InputError(
            f"No day with a price has been scored for {names([asset.name for asset in chosen], 3)} under the "
            "current settings. Use `stadf backfill --from DAY`, with the same --asset."
        )
    stored = _hull(spans)
    if not (shown := within(spans, asked)):
        raise _no_days(asked, f"the scored days run from {stored.first} to {stored.last}")
    return _hull(shown)


def _no_days(span: Span, why: str) -> InputError:
    start = f" from {span.first}" if span.first > date.min else ""
    end = f" up to {span.last}" if span.last < date.max else ""
    return InputError(
        f"There is nothing to show{start}{end}: {why}. Change --from and --to, or use `stadf backfill`."
    )


def _hull(spans: Sequence[Span]) -> Span:
    return Span(min(span.first for span in spans), max(span.last for span in spans))
