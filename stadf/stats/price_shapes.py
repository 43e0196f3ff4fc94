"""What closes alone say about a series: that it is a peg, or that its unit changed."""

import numpy as np

from stadf.stats.array_types import Floats

# A peg keeps nine closes in ten inside a band this wide.
PEG_BAND = 1.03
# With closes alone a fall may be a real crash, but real one-day rises stay below this.
CLOSE_ONLY_RISE = 8.0


def looks_pegged(closes: Floats) -> bool:
    ordered, outliers = np.sort(closes), (len(closes) - 1) // 20
    return bool(ordered[-1 - outliers] < PEG_BAND * ordered[outliers])
