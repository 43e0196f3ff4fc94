"""The co-bubble test of each two series of a file that both have a bubble."""

from itertools import combinations, product
from typing import NamedTuple

from stadf.commands.analyse_series import Chosen
from stadf.report.pages.file_bubble_dates import Rise, unit_of
from stadf.report.pages.file_links import LinkedPair, Peaks
from stadf.stats.errors import SampleError
from stadf.stats.methods.cobubble import cobubble
from stadf.stats.nulls.progress import with_progress


class Bubbling(NamedTuple):
    """A series, and the rise of each of its bubbles."""

    series: Chosen
    rises: list[Rise]


def compare_bubbles(candidates: list[Bubbling]) -> list[LinkedPair]:
    """A series with no bubble is in no pair, since it could pass the test with any other."""
    pairs = [[pair] for pair in combinations((one for one in candidates if one.rises), 2)]
    return [_compare(*pair) for (pair,) in with_progress(pairs, len(pairs), "Comparing bubbles", "pairs")]


def _compare(x: Bubbling, y: Bubbling) -> LinkedPair:
    first, second, unit = x.series.symbol, y.series.symbol, unit_of(x.series.frequency)
    if x.series.frequency != y.series.frequency:
        note = f"One has {x.series.frequency} prices, and the other {y.series.frequency}."
        return LinkedPair(first, second, unit, note=note)
    shared = x.series.tested.index.intersection(y.series.tested.index)
    for one in (x, y):
        if not any(((shared > rise.start) & (shared <= rise.peak)).any() for rise in one.rises):
            note = f"{one.series.symbol} has no bubble on the {len(shared):,} dates that they share."
            return LinkedPair(first, second, unit, note=note)
    try:
        test = cobubble(y.series.tested, x.series.tested)
    except SampleError as error:
        return LinkedPair(first, second, unit, note=f"With {first} as x and {second} as y: {error}")
    return LinkedPair(first, second, unit, test, _overlapping_peaks(x.rises, y.rises))


def _overlapping_peaks(first: list[Rise], second: list[Rise]) -> Peaks | None:
    overlaps = {
        Peaks(a.peak, b.peak): (min(a.peak, b.peak) - max(a.start, b.start)).days
        for a, b in product(first, second)
    }
    longest = max(overlaps, key=overlaps.__getitem__)
    return longest if overlaps[longest] > 0 else None
