"""The history: each series' statuses and episodes over many days, and what followed them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date

from sqlalchemy import Connection

from stadf.model.spans import Span, within
from stadf.queries.asset_names import stored_assets
from stadf.queries.errors import NotStoredError
from stadf.rules.timeline import UNWATCHED, Past, Stored, Track, track, with_index_reasons
from stadf.settings import Settings
from stadf.store.assets import MARKET, Asset, list_assets
from stadf.store.db.series_keys import Config, Key
from stadf.store.episodes import episodes_in
from stadf.store.history import first_judged, judged_spans, load_marks
from stadf.store.market import load_index, load_market_days
from stadf.store.pending_work import load_pending_totals, load_pending_verdicts
from stadf.store.prices import first_price, load_prices
from stadf.store.settings_sets import find_config, load_config


def load_past(
    connection: Connection,
    settings: Settings,
    wanted: Sequence[str],
    asked: Span,
    counting: Callable[[Sequence[Asset]], Iterable[Asset]] = iter,
) -> Past:
    """The days of `asked` that were scored under the current settings and windows.

    No `wanted` names means every asset. The assets are read through `counting`, which may show progress.
    """
    windows, max_gap = settings.analysis.windows, settings.method.max_gap
    config, judged = _scored(connection, settings)
    known = list_assets(connection)
    chosen = [known[name] for name in (stored_assets(wanted, known) if wanted else known)]
    span = _span_to_show(connection, chosen, judged, asked)
    latest = max(days.last for days in judged.values())
    episodes = episodes_in(connection, config.id, span, windows)

    def read(asset: Asset) -> Track | None:
        marks = {window: load_marks(connection, config, Key(asset.id, window), span) for window in windows}
        if not any(marks.values()):
            return None
        if asset is MARKET:
            index = load_index(connection, Span(date.min, span.last))
            marks = {window: with_index_reasons(found, index) for window, found in marks.items()}
        prices = load_prices(connection, asset.id, listing_events=asset.listing_events)
        fresh = any((latest - day).days <= max_gap for day in prices.days[-1:].tolist())
        going = fresh and asset.life not in ("delisted", "ended")
        stored = Stored(asset.name, prices, marks, episodes.get(asset.id, ()), judged[asset.id].last, going)
        found = track(stored, span, max_gap)
        return found if (found.ranks != UNWATCHED).any() else None

    tracks = {asset.name: read(asset) for asset in counting(chosen)}
    if not any(tracks.values()):
        raise NotStoredError("days", span=span)
    market_days = load_market_days(connection, config.id, span)
    return Past(
        span=span,
        latest=latest,
        method=settings.method,
        windows=windows,
        market=read(MARKET),
        surging_shares={day.day: day.surging_share for day in market_days if day.surging_share is not None},
        assets=list(filter(None, tracks.values())),
        left_out=[name for name, found in tracks.items() if not found],
        stored_assets=len(known),
        unfinished=bool(
            load_pending_verdicts(connection, config, windows) or load_pending_totals(connection, config)
        ),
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
        raise NotStoredError("any-history")
    stored = sorted({key.window for key in judged})
    raise NotStoredError("settings", first=first, stored_windows=stored, windows=list(windows))


def _span_to_show(
    connection: Connection, chosen: Sequence[Asset], judged: Mapping[int, Span], asked: Span
) -> Span:
    """A backfill may start years before the first listing, and those years would be blank."""
    spans = []
    for asset in chosen:
        if days := judged.get(asset.id):
            spans += within([days], Span(first_price(connection, asset.id) or date.min, date.max))
    if not spans:
        raise NotStoredError("assets", assets=[asset.name for asset in chosen])
    if not (shown := within(spans, asked)):
        raise NotStoredError("days", span=asked, scored=_hull(spans))
    return _hull(shown)


def _hull(spans: Sequence[Span]) -> Span:
    return Span(min(span.first for span in spans), max(span.last for span in spans))
