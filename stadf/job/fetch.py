"""The fetch stage: download the candles that the database lacks from one exchange, and store each asset's."""

from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, timedelta

from stadf.job.run import Run
from stadf.market.exchanges import AssetFailed, Fetched, SourceFailed, Watchlist, pull
from stadf.redaction import redact
from stadf.settings import Source
from stadf.store.assets import Asset, add_assets, list_assets, note_fetch
from stadf.store.prices import save_prices
from stadf.watch.jobs import LEAD_IN_DAYS
from stadf.watch.samples import reach
from stadf.watch.spans import DAY, Span

# Exchanges correct their last few candles now and then.
REREAD_DAYS = 5


@dataclass(frozen=True)
class Order:
    """One exchange's part of a run. `only` replaces its watchlist, and `keep` adds to it."""

    exchange: str
    span: Span
    only: tuple[str, ...] | None = None
    keep: tuple[str, ...] = ()


@dataclass
class Haul:
    """The assets to measure, and why some could not be fetched. `unknown` are not listed by their exchange.

    `down` says why the whole exchange was given up, and `passing` whether another try could help.
    """

    exchange: str
    names: set[str] = field(default_factory=set)
    problems: dict[str, str] = field(default_factory=dict)
    unknown: set[str] = field(default_factory=set)
    added: int = 0
    revised: int = 0
    down: str | None = None
    passing: bool = False

    def __str__(self) -> str:
        counts = f"{len(self.names):,} assets, {self.added:,} new prices, {len(self.problems):,} failed"
        return f"{self.exchange}, {counts}"


def fetch(run: Run, order: Order) -> Haul:
    return _Fetch(run, order).run()


def sources_of(run: Run, order: Order) -> list[Source]:
    """An exchange that the settings do not have is asked with the defaults."""
    configured = [source for source in run.settings.sources if source.exchange == order.exchange]
    return configured or [Source(exchange=order.exchange, symbols=order.only or ())]


def missing_spans(asset: Asset | None, needed: Span) -> list[tuple[date, date]]:
    """What to ask for, such that all that was ever asked for stays one unbroken range."""
    if not (asset and asset.fetched_from and asset.last_price):
        return [(needed.first, needed.last)]
    resume = min(asset.last_price + DAY, needed.last - timedelta(REREAD_DAYS - 1))
    if needed.first >= asset.fetched_from:
        return [(resume, needed.last)]
    if resume <= asset.fetched_from:
        return [(needed.first, max(needed.last, asset.fetched_from - DAY))]
    return [(needed.first, asset.fetched_from - DAY), (resume, needed.last)]


class _Fetch:
    def __init__(self, run: Run, order: Order) -> None:
        self.database, self.settings, self.progress = run.database, run.settings, run.progress
        self.order, self.sources, self.stopping = order, sources_of(run, order), run.stopping
        history = timedelta(LEAD_IN_DAYS + reach(max(self.settings.analysis.windows)))
        self.needed = Span(order.span.first - history, order.span.last)
        with self.database.begin() as connection:
            self.known = {a.symbol: a for a in list_assets(connection).values() if a.source == order.exchange}
        self.haul = Haul(order.exchange)
        self.due: set[str] | None = None
        self.ids: dict[str, int] = {}

    def run(self) -> Haul:
        exchange, only = self.order.exchange, self.order.only
        events = pull(
            self.sources,
            wanted=lambda _, symbol: missing_spans(self.known.get(symbol), self.needed),
            keep={exchange: self.order.keep},
            only=None if only is None else {exchange: only},
        )
        with closing(events):
            for event in events:
                if self.stopping.is_set():
                    break
                match event:
                    case Watchlist():
                        self._expect(event.symbols)
                    case Fetched():
                        self._store(event)
                    case AssetFailed():
                        self._fail(event.symbol, event.reason, unknown=event.unknown)
                    case SourceFailed():
                        self._give_up(event)
        return self.haul

    def _name(self, symbol: str) -> str:
        return f"{self.order.exchange}:{symbol}"

    def _expect(self, symbols: tuple[str, ...]) -> None:
        with self.database.begin() as connection:
            self.ids = add_assets(connection, self.order.exchange, symbols)
        self.due = set(symbols)
        self.haul.names.update(map(self._name, symbols))
        self.progress.advance(0, more=len(symbols))

    def _store(self, event: Fetched) -> None:
        asset_id, old = self.ids[event.symbol], self.known.get(event.symbol)
        first = min(
            self.needed.first, old.fetched_from if old and old.fetched_from and old.last_price else date.max
        )
        with self.database.begin() as connection:
            saved = save_prices(connection, asset_id, event.candles, event.flaws, self.needed.last)
            note_fetch(connection, asset_id, event.market_id, event.active, first)
        self.haul.added += saved.added
        self.haul.revised += saved.revised
        self._done(event.symbol)

    def _fail(self, symbol: str, reason: str, *, unknown: bool = False) -> None:
        self.haul.problems[self._name(symbol)] = redact(reason, self.settings)
        if unknown:
            self.haul.unknown.add(self._name(symbol))
        self._done(symbol)

    def _done(self, symbol: str) -> None:
        assert self.due is not None
        self.due.discard(symbol)
        self.progress.advance()

    def _give_up(self, event: SourceFailed) -> None:
        self.haul.down, self.haul.passing = redact(event.reason, self.settings), True
        if self.due is None:
            self._expect(self._last_watchlist())
        for symbol in sorted(self.due or ()):
            self._fail(symbol, event.reason)

    def _last_watchlist(self) -> tuple[str, ...]:
        """What an exchange that cannot be reached would have been asked for."""
        if self.order.only is not None:
            return self.order.only
        symbols = {symbol for source in self.sources for symbol in source.symbols}
        if ranked := [source for source in self.sources if source.top]:
            before = {asset.symbol for asset in self.known.values() if asset.watched} - symbols
            # With no ranking ever seen, a stand-in keeps the report from reading as all clear.
            symbols |= before or {f"top {source.top} {source.quote}" for source in ranked}
        return tuple(sorted(symbols.union(self.order.keep)))
