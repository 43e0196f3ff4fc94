"""How fast a flagged asset's price doubled."""

import math

import numpy as np

from stadf.report.nightly.asset_view import Row
from stadf.report.text.formats import counted, spoken_day
from stadf.rules.prices.bad_prints import between


def doubling(row: Row) -> str:
    """The pace from the start of the shaded rise to its highest close. Empty if the price never doubled."""
    episode = row.episode
    if row.detail is None or episode is None or episode.style != "rise":
        return ""
    prices = row.prices_around(episode.opened or episode.end)
    rise = between(prices, np.datetime64(episode.start), np.datetime64(episode.end))
    if not len(rise.closes):
        return ""
    peak = int(rise.closes.argmax())
    if (doublings := math.log2(rise.closes[peak] / rise.closes[0])) < 1:
        return ""
    first, last = rise.days[0].item(), rise.days[peak].item()
    pace = counted(max(1, round((last - first).days / doublings)), "day")
    return f"From {spoken_day(first)} to its peak, the price doubled every {pace} on average."
