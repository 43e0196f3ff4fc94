"""Read the closes and flags that a day's books are valued by."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
from sqlalchemy import Connection, func, select

from stadf.books.move import PastClose, PastCloses
from stadf.books.price_board import PriceBoard, Quote
from stadf.model.books import FLAGGED
from stadf.model.spans import holds
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, bad_prints, without
from stadf.rules.prices.breaks import find_breaks
from stadf.rules.status import strongest
from stadf.store.assets import names_by_id
from stadf.store.judged_days import judged_on, stored_windows
from stadf.store.prices import load_prices
from stadf.store.settings_sets import load_config
from stadf.store.tables import assets, prices
from stadf.store.universe import load_held, load_universe

# An asset with no close keeps its last for this long, and a flagged one for as long as it is flagged.
LAST_CLOSE_LASTS = timedelta(30)
_BREAK_LOOKBACK = timedelta(365 + PRINT_LOOKBACK)


def load_board(
    connection: Connection, config_id: int, day: date, windows: Collection[int] = ()
) -> PriceBoard:
    """The day's universe, and what was fetched for a book. The board needs the connection while in use."""
    config, method = load_config(connection, config_id)
    names = names_by_id(connection)
    universe = load_universe(connection)
    members = universe.on(day) | load_held(connection).on(day) if holds(universe.recorded, day) else names
    rows = judged_on(connection, config, windows, day)
    judged = defaultdict(list)
    for row in rows or judged_on(connection, config, stored_windows(connection, config), day):
        if row.asset_id in members:
            judged[row.asset_id].append(row)
    quotes = []
    for asset_id, own in judged.items():
        results = [row.result(day, method.level) for row in own]
        quote = Quote.of(names[asset_id], strongest(results), surge=own[0].verdict.surge)
        quote = replace(quote, break_day=results[-1].break_day)
        quotes.append(quote if quote.close else _with_last_close(connection, asset_id, quote, method.max_gap))
    ids = {name: asset_id for asset_id, name in names.items()}

    @cache
    def price_range(asset: str, first: date) -> tuple[float, float] | None:
        query = select(func.min(prices.c.close), func.max(prices.c.close)).filter_by(asset_id=ids[asset])
        low, high = connection.execute(query.where(prices.c.day.between(first, day))).one()
        return (low, high) if low else None

    return PriceBoard(day, sorted(quotes, key=lambda quote: quote.asset), price_range)


def past_closes(connection: Connection, day: date) -> PastCloses:
    """Looks up earlier closes, as they were known on `day`. It needs the connection while in use."""

    @cache
    def past_close(asset: str, on: date) -> PastClose | None:
        asset_id = connection.execute(select(assets.c.id).filter_by(name=asset)).scalar_one()
        stored = load_prices(connection, asset_id, on - timedelta(PRINT_LOOKBACK), day)
        if not len(found := stored.closes[stored.days == np.datetime64(on)]):
            return None
        sound = without(stored, bad_prints(stored))
        return PastClose(float(found[0]), float(sound.closes[sound.days <= np.datetime64(on)][-1]))

    return past_close


def _with_last_close(connection: Connection, asset_id: int, quote: Quote, max_gap: int) -> Quote:
    """So that a position does not drop out of the book when its prices stop."""
    day = quote.priced_on
    stored = load_prices(connection, asset_id, day - _BREAK_LOOKBACK, day)
    if not len(stored.days):
        return quote
    last = stored.days[-1].item()
    if day - last > LAST_CLOSE_LASTS and quote.standing not in FLAGGED:
        return quote
    breaks = find_breaks(without(stored, bad_prints(stored)), max_gap)
    break_day = breaks[-1].day if breaks else None
    return replace(quote, close=float(stored.closes[-1]), priced_on=last, break_day=break_day)
