"""The fetch stage: download the candles that the database lacks from one exchange, and store each asset's."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.merge_prices import PriceMerger, missing_spans, record_listing_event
from stadf.job.stages.fetch.records import FetchRequest, FetchResult
from stadf.market.exchanges import (
    BANS_FILE,
    AssetFailed,
    ClockWrong,
    Fetched,
    Listing,
    Outage,
    SourceFailed,
    Watchlist,
    pull_with_notices,
    shifted_days,
)
from stadf.model.records import ListingEvent
from stadf.model.spans import DAY, Span
from stadf.redaction import redact
from stadf.rules.measure.samples import sample_lookback
from stadf.rules.prices.listing_events import is_mass_exit, life_on
from stadf.rules.worker_messages import LEAD_IN_DAYS
from stadf.settings import Source
from stadf.store.assets import Asset, add_assets, list_assets
from stadf.store.runs import last_night

log = logging.getLogger(__name__)

# An exchange that was given up is asked once more after this many of its `backoff`: 30 s by default.
_BACKOFFS_BEFORE_RETRY = 60
_DELISTED = "{name} is delisted. Its history is kept, and later nights do not count this as a problem."
_DOUBTED = (
    "{exchange} does not list it, but its list of markets looks incomplete. Run again later; if it was "
    "delisted, take it out of the settings or use `stadf unwatch`."
)


def fetch(run: RunContext, request: FetchRequest) -> FetchResult:
    """Fetch one exchange. Its client retries each request, and a second fetch outlasts a longer outage."""
    first, source = _fetch_closed_days(run, request), _sources_of(run, request)[0]
    if not (first.down and first.transient and source.retries):
        return first
    pause = _BACKOFFS_BEFORE_RETRY * source.backoff
    log.warning("%s Fetching it again in %.0f s.", first.down, pause)
    if run.stopping.wait(pause):
        return first
    second = _fetch_closed_days(run, request)
    return replace(second, added=first.added + second.added, revised=first.revised + second.revised)


def _fetch_closed_days(run: RunContext, request: FetchRequest) -> FetchResult:
    result = _Fetch(run, request).run()
    if result.last_closed is None or result.last_closed == request.span.last:
        return result
    # The clock is fast. Nothing is stored yet, so start again with the days that have closed.
    closed = Span(min(request.span.first, result.last_closed), result.last_closed)
    return replace(
        _Fetch(run, replace(request, span=closed)).run(), clock=result.clock, last_closed=closed.last
    )


def _sources_of(run: RunContext, request: FetchRequest) -> list[Source]:
    """An exchange that the settings do not have is asked with the defaults."""
    configured = [source for source in run.settings.sources if source.exchange == request.exchange]
    return configured or [Source(exchange=request.exchange, symbols=request.only or ())]


class _Fetch:
    def __init__(self, run: RunContext, request: FetchRequest) -> None:
        self.database, self.settings, self.progress = run.database, run.settings, run.progress
        self.request, self.sources, self.stopping = request, _sources_of(run, request), run.stopping
        self.is_latest, self.day = run.is_latest, request.span.last
        history = timedelta(LEAD_IN_DAYS + sample_lookback(max(self.settings.analysis.windows)))
        self.needed = Span(request.span.first - history, self.day)
        with self.database.begin() as connection:
            self.known = {
                a.symbol: a for a in list_assets(connection).values() if a.source == request.exchange
            }
        self.named = {symbol for source in self.sources for symbol in source.symbols}
        self.result = FetchResult(request.exchange)
        self.due: set[str] | None = None
        self.assets: dict[str, Asset] = {}
        self.listing = Listing(request.exchange, frozenset(), sound=False)
        # The whole history of each symbol whose stored closes the exchange has rewritten.
        self.again: dict[str, Span] = {}

    def run(self) -> FetchResult:
        self._pull(self.request.only, lambda symbol: missing_spans(self.known.get(symbol), self.needed))
        if self.again and not self.result.down:
            self._pull(
                tuple(self.again), lambda symbol: [(self.again[symbol].first, self.again[symbol].last)]
            )
        if self.result.last_closed == self.day and self.is_latest and not self.request.pick:
            self._record_departures()
        return self.result

    def _pull(self, only: tuple[str, ...] | None, wanted: Callable[[str], list[tuple[date, date]]]) -> None:
        exchange = self.request.exchange
        events = pull_with_notices(
            self.sources,
            wanted=lambda _, symbol: wanted(symbol),
            keep={exchange: self.request.keep},
            only=None if only is None else {exchange: only},
            previous={exchange: self._last_top()},
            skip={exchange: self.request.skip},
            pick=None if self.again else self.request.pick,
            bans=self.settings.home / BANS_FILE,
            cancel=self.stopping,
        )
        with closing(events):
            for event in events:
                match event:
                    case Watchlist() if self.due is None:
                        self._expect(event.symbols)
                    case Listing():
                        self._accept_listing(event)
                    case ClockWrong():
                        self.result.clock, self.result.last_closed = (
                            event.reason,
                            min(event.last_closed, self.day),
                        )
                        if event.last_closed < self.day:
                            self.progress.advance(0, more=-len(self.due or ()))
                            return
                    case Fetched():
                        self._store(event)
                    case AssetFailed(unknown=True):
                        self._miss(self.assets[event.symbol], event.reason)
                    case AssetFailed():
                        self._fail(event.symbol, event.reason)
                    case Outage():
                        self.result.transient = True
                    case SourceFailed():
                        self._give_up(event)

    def _expect(self, symbols: Sequence[str]) -> None:
        exchange = self.request.exchange
        with self.database.begin() as connection:
            ids = add_assets(connection, exchange, symbols)
        for symbol in symbols:
            new = Asset(ids[symbol], f"{exchange}:{symbol}", exchange, symbol)
            self.assets[symbol] = self.known.get(symbol, new)
            self.result.names.add(new.name)
        self.due = {*(self.due or ()), *symbols}
        self.progress.advance(0, more=len(symbols))

    def _accept_listing(self, listing: Listing) -> None:
        alive = [a.symbol for a in self.known.values() if a.watched and a.last_price and a.life != "delisted"]
        cut_short = is_mass_exit(sum(symbol not in listing.symbols for symbol in alive), len(alive))
        self.listing = listing._replace(sound=listing.sound and not cut_short)
        self.result.last_closed = self.day

    def _store(self, event: Fetched) -> None:
        asset = self.assets[event.symbol]
        if problem := shifted_days(event):
            return self._fail(event.symbol, problem)
        with self.database.begin() as connection:
            merger = PriceMerger(connection, asset, event, self.needed)
            if event.symbol not in self.again and (whole := merger.to_fetch_again()):
                self.again[event.symbol] = whole
                return None
            saved = merger.store(whole=event.symbol in self.again)
            if self.is_latest:
                merger.record_listing_events(
                    self.request.span, halted=self.listing.sound and not event.active
                )
        self.result.added += saved.added
        self.result.revised += saved.revised
        return self._done(event.symbol)

    def _miss(self, asset: Asset, reason: str) -> None:
        """A symbol that never had a price is a mistake, and one that had is a delisting."""
        life, since = life_on(asset.listing_events, date.max)
        delisted_on = None if life == "delisted" else self._delisting_day(asset)
        if life != "delisted" and not delisted_on:
            if asset.last_price and not self.listing.sound:
                reason = _DOUBTED.format(exchange=asset.source)
            else:
                self.result.unknown.add(asset.name)
                reason += f" Or run `stadf unwatch {asset.name}`." if asset.choice == "watch" else ""
            return self._fail(asset.symbol, reason)
        if delisted_on:
            with self.database.begin() as connection:
                record_listing_event(connection, asset, ListingEvent(delisted_on, "delisted"))
        if (delisted_on or since == self.day) and self.is_latest and asset.symbol in self.named:
            self.result.remarks.append(_DELISTED.format(name=asset.name))
        self.result.gone.add(asset.name)
        return self._done(asset.symbol)

    def _delisting_day(self, asset: Asset) -> date | None:
        """The first day with no close that no night has reported, so that nights and a backfill agree."""
        is_watched = self.request.only is None or self.request.pick
        if not (asset.last_price and self.listing.sound and is_watched):
            return None
        with self.database.begin() as connection:
            night = last_night(connection, finished=True)
        day = max(
            asset.last_price + DAY, self.request.span.first, night.last_day + DAY if night else date.min
        )
        return min(day, self.day) if self.is_latest or day <= self.day else None

    def _record_departures(self) -> None:
        """A coin that leaves a top N is no news, unless it has left the exchange or stopped trading."""
        ranks = self.listing.sound and any(source.top for source in self.sources)
        left = [self.known[s] for s in self._last_top() if ranks and s not in self.assets]
        with self.database.begin() as connection:
            for asset in (asset for asset in left if asset.last_price and asset.life != "delisted"):
                if asset.symbol not in self.listing.symbols:
                    record_listing_event(connection, asset, ListingEvent(self.day, "delisted"))
                elif asset.symbol in self.listing.halted and asset.life == "listed":
                    record_listing_event(connection, asset, ListingEvent(self.day, "halted"))

    def _fail(self, symbol: str, reason: str) -> None:
        self.result.problems[self.assets[symbol].name] = redact(reason, self.settings)
        self._done(symbol)

    def _done(self, symbol: str) -> None:
        assert self.due is not None
        self.due.discard(symbol)
        self.progress.advance()

    def _give_up(self, event: SourceFailed) -> None:
        self.result.down = redact(event.reason, self.settings)
        # Without a ranking, a stand-in keeps the report from reading as all clear.
        stand_ins = [f"top {source.top} {source.quote}" for source in self.sources if source.top]
        if self.due is None:
            top = (self._last_top() or stand_ins) if stand_ins else []
            usual = {*self.named, *self.request.keep, *top}.difference(self.request.skip)
            self._expect(sorted(usual) if self.request.only is None else self.request.only)
        elif not (self.due or self.request.pick):
            self._expect(stand_ins)
        for symbol in sorted(self.due or ()):
            self._fail(symbol, event.reason)

    def _last_top(self) -> list[str]:
        return [
            a.symbol for a in self.known.values() if a.watched and not a.choice and a.symbol not in self.named
        ]
