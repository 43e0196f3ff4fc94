"""How fast a flagged asset's price doubled."""

import numpy as np

from stadf.report.nightly.asset_view import Row
from stadf.report.text.formats import counted, spoken_day
from stadf.stats.errors import SampleError


def doubling(row: Row) -> str:
    """From the start of the shaded rise to its highest close. Empty where the root is not above 1."""
    episode = row.episode
    if row.detail is None or episode is None or episode.style != "rise":
        return ""
    # This loads numba, which a quiet night does without.
    from stadf.stats.dating.explosive_root import explosive_root

    days = row.detail.prices.days.astype("datetime64[D]")
    inside = (days >= np.datetime64(episode.start)) & (days <= np.datetime64(episode.end))
    days, closes = days[inside], row.detail.prices.closes[inside]
    if not len(closes):
        return ""
    peak = int(closes.argmax())
    try:
        found = explosive_root(closes[: peak + 1])
    except SampleError:
        return ""
    if found.doubling_time is None:
        return ""
    # The root is for one step between closes, which is longer than a day where some are missing.
    time = found.doubling_time * int((days[peak] - days[0]).astype(int)) / peak
    return (
        f"Up to the peak of {spoken_day(days[peak].item())}, the doubling time was about "
        f"{counted(max(1, round(float(f'{time:.2g}'))), 'day')} (root {found.root:.3f})."
    )
