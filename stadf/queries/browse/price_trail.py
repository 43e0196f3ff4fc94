"""One asset over a span: its closes, each night's evidence, and its episodes."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from sqlalchemy import Connection

from stadf.model.episodes import EpisodeState
from stadf.model.night import Evidence
from stadf.model.records import Prices
from stadf.model.spans import Span
from stadf.queries.night import choose_day
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, bad_prints, between, without
from stadf.rules.prices.breaks import find_breaks
from stadf.settings import Method, Settings
from stadf.store.assets import MARKET, list_assets
from stadf.store.db.series_keys import Key
from stadf.store.episodes import episodes_up_to
from stadf.store.judged_days import load_evidence
from stadf.store.prices import load_prices
from stadf.store.settings_sets import load_config


@dataclass(frozen=True, kw_only=True)
class PriceTrail:
    """`prices` hold no bad print. `breaks` are the days from which they cannot be compared with earlier ones.

    `episodes` are those that touch the span, oldest first.
    """

    asset: str
    span: Span
    method: Method
    prices: Prices
    breaks: tuple[date, ...]
    evidence: tuple[Evidence, ...]
    episodes: tuple[EpisodeState, ...]


def read_price_trail(
    connection: Connection, settings: Settings, asset: str, window: int, span: Span, known_on: date
) -> PriceTrail:
    """As it was known on a stored day. Take `asset` from a query that has checked the audience."""
    config_id, known_on = choose_day(connection, settings, known_on)
    config, method = load_config(connection, config_id)
    asset_id = (MARKET if asset == MARKET.name else list_assets(connection)[asset]).id
    prices = load_prices(connection, asset_id, span.first - timedelta(PRINT_LOOKBACK), known_on)
    prices = without(prices, bad_prints(prices))
    episodes = episodes_up_to(connection, config_id, known_on, [asset_id], [window]).get(asset_id, ())
    return PriceTrail(
        asset=asset,
        span=span,
        method=method,
        prices=between(prices, np.datetime64(span.first), np.datetime64(span.last)),
        breaks=tuple(found.day for found in find_breaks(prices, method.max_gap) if found.day in span),
        evidence=load_evidence(connection, config, Key(asset_id, window), span),
        episodes=tuple(
            one for one in episodes if one.opened <= span.last and (one.closed or known_on) >= span.first
        ),
    )
