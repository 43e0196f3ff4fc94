"""Folders of daily prices, as the arrays that the rules take."""

from pathlib import Path

import numpy as np

from stadf.market.practice import folder_market
from stadf.model.records import Prices


def read_prices(folder: Path, *, turnovers: bool = False) -> dict[str, Prices]:
    """With `turnovers`, the files' volumes are in the quote currency, as CoinMarketCap's are."""
    found = {}
    for symbol, candles in folder_market(folder).items():
        days, closes, opens, _, _, volumes = zip(*(c for c in candles if c.close > 0), strict=True)
        closes, opens, volumes = np.array([closes, opens, volumes], float)
        found[f"{folder.name}:{symbol}"] = Prices(
            np.array(days, "datetime64[D]"), closes, opens, volumes / closes if turnovers else volumes
        )
    return found
