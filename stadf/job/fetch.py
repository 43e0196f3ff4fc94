"""Download the candles that the database lacks, and store each asset's as they arrive."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, timedelta

from stadf.job.progress import Progress
from stadf.market.exchanges import AssetFailed, Fetched, SourceFailed, Watchlist, pull
from stadf.redaction import redact
from stadf.settings import Settings, Source
from stadf.store.assets import FILE_SOURCE, Asset, add_assets, list_assets, note_fetch
from stadf.store.database import Database
from stadf.store.prices import save_prices
from stadf.store.results import open_alerts
from stadf.watch.jobs import LEAD_IN_DAYS, Span
from stadf.watch.samples import reach

# Exchanges correct their last few candles now and then.
REREAD_DAYS = 5
_DAY = timedelta(1)


@dataclass
class Haul:
    """The assets to score, and why some could not be fetched. `unknown` are not listed by their exchange."""

    names: set[str] = field(default_factory=set)
    problems: dict[str, str] = field(default_factory=dict)
    unknown: set[str] = field(default_factory=set)
    added: int = 0
    revised: int = 0


def missing_spans(asset: Asset | None, needed: Span) -> list[tuple[date, date]]:
    """What to ask for, such that all that was ever asked for stays one unbroken range."""
    if not (asset and asset.fetched_from and asset.last_price):
        return [(needed.first, needed.last)]
    resume = min(asset.last_price + _DAY, needed.last - timedelta(REREAD_DAYS - 1))
    if needed.first >= asset.fetched_from:
        return [(resume, needed.last)]
    if resume <= asset.fetched_from:
        return [(needed.first, max(needed.last, asset.fetched_from - _DAY))]
    return [(needed.first, asset.fetched_from - _DAY), (resume, needed.last)]


def fetch_prices(
    database: Database,
    settings: Settings,
    config: int,
    span: Span,
    only: Sequence[str] | None,
    progress: Progress,
) -> Haul:
    """`only` names the assets; None takes the watchlists and every imported file."""
    return _Fetch(database, settings, config, span, only, progress).run()


class _Fetch:
    def __init__(
        self,
        database: Database,
        settings: Settings,
        config: int,
        span: Span,
        only: Sequence[str] | None,
        progress: Progress,
    ) -> None:
        self.database, self.settings, self.progress = database, settings, progress
        history = timedelta(LEAD_IN_DAYS + reach(max(settings.analysis.windows)))
        self.needed = Span(span.first - history, span.last)
        with database.begin() as connection:
            self.known = list_assets(connection)
            in_alert = dict(open_alerts(connection, config, settings.analysis.windows))
        ranked = {source.exchange for source in settings.sources if source.top}
        self.keep = _by_source(
            [a.name for a in self.known.values() if a.id in in_alert and a.source in ranked]
        )
        self.only = None if only is None else _by_source(only)
        files = [asset.name for asset in self.known.values() if asset.source == FILE_SOURCE]
        self.haul = Haul({name for name in files if only is None or name in only})
        self.due: dict[str, set[str]] = {}
        self.ids: dict[str, dict[str, int]] = {}

    def run(self) -> Haul:
        self.progress.start("Fetching prices", 0)
        with closing(pull(self._sources(), wanted=self._wanted, keep=self.keep, only=self.only)) as events:
            for event in events:
                match event:
                    case Watchlist():
                        self._expect(event.exchange, event.symbols)
                    case Fetched():
                        self._store(event)
                    case AssetFailed():
                        self._fail(event.exchange, event.symbol, event.reason, unknown=event.unknown)
                    case SourceFailed():
                        self._give_up(event)
        return self.haul

    def _sources(self) -> list[Source]:
        configured = {FILE_SOURCE, *(source.exchange for source in self.settings.sources)}
        others = {name: symbols for name, symbols in (self.only or {}).items() if name not in configured}
        return [
            *self.settings.sources,
            *(Source(exchange=name, symbols=tuple(s)) for name, s in others.items()),
        ]

    def _wanted(self, exchange: str, symbol: str) -> list[tuple[date, date]]:
        return missing_spans(self.known.get(f"{exchange}:{symbol}"), self.needed)

    def _expect(self, exchange: str, symbols: Sequence[str]) -> None:
        with self.database.begin() as connection:
            self.ids[exchange] = add_assets(connection, exchange, symbols)
        self.due[exchange] = set(symbols)
        self.haul.names.update(f"{exchange}:{symbol}" for symbol in symbols)
        self.progress.advance(0, more=len(symbols))

    def _store(self, event: Fetched) -> None:
        asset_id = self.ids[event.exchange][event.symbol]
        old = self.known.get(f"{event.exchange}:{event.symbol}")
        first = min(
            self.needed.first, old.fetched_from if old and old.fetched_from and old.last_price else date.max
        )
        with self.database.begin() as connection:
            saved = save_prices(connection, asset_id, event.candles, event.flaws, self.needed.last)
            note_fetch(connection, asset_id, event.market_id, event.active, first)
        self.haul.added += saved.added
        self.haul.revised += saved.revised
        self.due[event.exchange].discard(event.symbol)
        self.progress.advance()

    def _fail(self, exchange: str, symbol: str, reason: str, *, unknown: bool = False) -> None:
        self.haul.problems[f"{exchange}:{symbol}"] = redact(reason, self.settings)
        if unknown:
            self.haul.unknown.add(f"{exchange}:{symbol}")
        self.due[exchange].discard(symbol)
        self.progress.advance()

    def _give_up(self, event: SourceFailed) -> None:
        if event.exchange not in self.due:
            self._expect(event.exchange, self._last_watchlist(event.exchange))
        for symbol in sorted(self.due[event.exchange]):
            self._fail(event.exchange, symbol, event.reason)

    def _last_watchlist(self, exchange: str) -> list[str]:
        """What an exchange that cannot be reached would have been asked for."""
        if self.only is not None:
            return self.only[exchange]
        sources = [source for source in self.settings.sources if source.exchange == exchange]
        symbols = {symbol for source in sources for symbol in source.symbols}
        if ranked := [source for source in sources if source.top]:
            before = {a.symbol for a in self.known.values() if a.source == exchange and a.watched} - symbols
            # With no ranking ever seen, a stand-in keeps the report from reading as all clear.
            symbols |= before or {f"top {source.top} {source.quote}" for source in ranked}
        return sorted(symbols.union(self.keep.get(exchange, ())))


def _by_source(names: Sequence[str]) -> Mapping[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for name in names:
        source, _, symbol = name.partition(":")
        grouped.setdefault(source, []).append(symbol)
    return grouped
