"""Finds the episodes of a series that has several bubbles, and divides the series between them."""

import operator
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.dating.episodes import Episode
from stadf.stats.errors import OptionError
from stadf.stats.validate.series import Sample

# The first and last position of an episode.
Run = tuple[int, int]
# Harvey, Leybourne and Whitehouse take two runs with no more dates than this between them for one.
LONGEST_PAUSE = 3


def rising_runs(episodes: list[Episode], y: Floats, starts: Ints, min_window: int) -> list[Run]:
    """The rises among a test's episodes, each from its first new high to its last.

    A path also crosses in a crash and in the echoes of a bubble, and GSTADF's can stay high for ever after
    one. So a date counts only if it is the highest since `starts`, where its window begins. One bubble
    often crosses many times, so highs less than a minimum window apart belong together.
    """
    highs = [
        (day, day)
        for episode in episodes
        for day in range(episode.start, episode.end + 1)
        if y[day] > y[starts[day] : day].max(initial=-np.inf)
    ]
    return _joined(highs, min_window - 1)


def given_runs(episodes: Iterable[Episode | tuple[Any, Any]], sample: Sample) -> list[Run]:
    """The positions of a user's episodes, which are dated as the sample is."""
    import pandas as pd

    labels = pd.RangeIndex(sample.size + 1) if sample.labels is None else sample.labels
    advice = "Pass Episodes, or pairs of a first and a last date of the series, oldest first."
    try:
        pairs = [(one.start, one.end) if isinstance(one, Episode) else one for one in episodes]
        runs = [(_position(labels, start), _position(labels, end)) for start, end in pairs]
    except KeyError as error:
        raise OptionError(f"episodes name {error}, which is no date of the series. {advice}") from None
    except (TypeError, ValueError, pd.errors.InvalidIndexError):
        raise OptionError(f"episodes must each name two single dates. {advice}") from None
    if any(start > end for start, end in runs) or any(a[1] >= b[0] for a, b in pairwise(runs)):
        raise OptionError(f"episodes overlap or are out of order. {advice}")
    return _joined(runs, LONGEST_PAUSE)


def window_ends(runs: list[Run], size: int) -> list[int]:
    """Each window ends just before the midpoint between its episode and the next."""
    return [(before[1] + after[0] - 1) // 2 for before, after in pairwise(runs)] + [size] * bool(runs)


def _position(labels: Any, label: Any) -> int:
    """A label that stands for several dates, such as a month, is a TypeError."""
    return operator.index(labels.get_loc(label))


def _joined(runs: list[Run], pause: int) -> list[Run]:
    joined: list[Run] = []
    for start, end in runs:
        if joined and start - joined[-1][1] - 1 <= pause:
            start = joined.pop()[0]
        joined.append((start, end))
    return joined
