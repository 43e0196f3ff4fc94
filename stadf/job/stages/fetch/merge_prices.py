"""Join what an exchange sent for one asset to what is stored, without joining two coins or two units."""

import logging
from datetime import date, timedelta

from sqlalchemy import Connection

from stadf.market.exchanges import Fetched
from stadf.model.records import ListingEvent
from stadf.model.spans import DAY, Span
from stadf.rules.prices.listing_events import days_of, is_rescaled, is_rewritten, market_event
from stadf.store.asset_events import add_listing_event, drop_listing_event
from stadf.store.assets import Asset, record_fetch
from stadf.store.pending_work import add_pending_prices
from stadf.store.prices import Saved, first_price, load_prices, save_prices

log = logging.getLogger(__name__)

# Exchanges correct their last few candles now and then.
REREAD_DAYS = 5
_UNDOES = {"resumed": "halted", "relisted": "delisted"}


def missing_spans(asset: Asset | None, needed: Span) -> list[tuple[date, date]]:
    """What to ask for, such that all that was ever asked for stays one unbroken range."""
    if not (asset and asset.fetched_from and asset.last_price):
        return [(needed.first, needed.last)]
    # However long the pause, two stored closes are read again: they show whether the history was rescaled.
    resume = min(asset.last_price - DAY, needed.last - timedelta(REREAD_DAYS - 1))
    if needed.first >= asset.fetched_from:
        return [(resume, needed.last)]
    if resume <= asset.fetched_from:
        return [(needed.first, max(needed.last, asset.fetched_from - DAY))]
    return [(needed.first, asset.fetched_from - DAY), (resume, needed.last)]


def record_listing_event(connection: Connection, asset: Asset, event: ListingEvent) -> None:
    """A halt or a delisting that is over when its night is run again leaves no trace, and ends no alert."""
    undone = ListingEvent(event.day, _UNDOES.get(event.kind, ""))
    if undone in asset.listing_events:
        drop_listing_event(connection, asset.id, undone)
    else:
        add_listing_event(connection, asset.id, event)
    log.info("%s: %s on %s.", asset.name, event.kind, event.day)


class PriceMerger:
    """`asset` is as it was before the fetch."""

    def __init__(self, connection: Connection, asset: Asset, fetched: Fetched, needed: Span) -> None:
        self._connection, self._asset, self._fetched, self._needed = connection, asset, fetched, needed
        self._replaced = asset.last_price is not None and asset.market_id not in (None, fetched.market_id)
        # Days before a replacement belong to the old market, whatever the new one has for them.
        self._start = max(days_of(asset.listing_events, "replaced"), default=date.min)
        if self._replaced and asset.last_price:
            self._start = asset.last_price + DAY
        self._candles = [candle for candle in fetched.candles if candle.day >= self._start]
        self._rescaled = False

    def to_fetch_again(self) -> Span | None:
        """The whole history, if the closes that were read again show that the exchange has rewritten it."""
        asset = self._asset
        if not (asset.last_price and is_rewritten(self._stored(), self._candles)):
            return None
        first = min(self._needed.first, self._first_price())
        return Span(first, max(asset.last_price, self._needed.last))

    def store(self, *, whole: bool) -> Saved:
        connection, asset, fetched, candles = self._connection, self._asset, self._fetched, self._candles
        if self._replaced and not candles:
            return Saved(0, 0)
        if whole and candles:
            self._rescaled = is_rescaled(self._stored(), candles)
        # An exchange with a short memory leaves the oldest closes in the old units.
        stranded = self._rescaled and candles[0].day > max(self._start, self._first_price())
        if self._replaced or stranded:
            record_listing_event(connection, asset, ListingEvent(candles[0].day, "replaced"))
            add_pending_prices(connection, asset.id, candles[0].day)
        flaws = [flaw for flaw in fetched.flaws if flaw.day >= self._start]
        saved = save_prices(connection, asset.id, candles, flaws, self._needed.last)
        first = min(self._needed.first, (asset.last_price and asset.fetched_from) or date.max)
        record_fetch(connection, asset.id, fetched.market_id, fetched.active, first)
        return saved

    def record_listing_events(self, span: Span, *, halted: bool) -> None:
        """For a run that is about the present, after `store`."""
        asset, candles = self._asset, self._candles
        is_new = not asset.last_price and candles and candles[0].day >= span.first - DAY
        sent = [candle for candle in self._fetched.candles if candle.day <= span.last]
        kinds = (
            "listed" if is_new else None,
            "rescaled" if self._rescaled else None,
            market_event(asset.life, span.last, sent, halted=halted),
        )
        for kind in filter(None, kinds):
            record_listing_event(self._connection, asset, ListingEvent(span.last, kind))

    def _first_price(self) -> date:
        return first_price(self._connection, self._asset.id) or date.max

    def _stored(self) -> dict[date, float]:
        if not self._candles:
            return {}
        first, last = self._candles[0].day, self._candles[-1].day
        prices = load_prices(self._connection, self._asset.id, first, last, ())
        return dict(zip(prices.days.tolist(), prices.closes.tolist(), strict=True))
