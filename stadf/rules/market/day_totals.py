"""Add up each day's verdicts over its universe, and give the market its line for the day."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Cause, Reason, Status, Verdict
from stadf.model.spans import Span, within
from stadf.model.universe import Universe
from stadf.rules.market.index import LEAST_COINS, IndexDay, surging_share
from stadf.rules.status import ORDER, RANK

# `tested_alert` leaves out assets whose alert outlasts an untested day.
COUNTED = (*(status.value for status in ORDER), "tested", "tested_alert")
_ABSENT = len(ORDER)


class Tally(NamedTuple):
    """`counts` are of assets by their strongest status, in the order of `COUNTED`."""

    counts: list[int]
    surging_share: float | None


class MarketDay(NamedTuple):
    """`why` is set when the index could not be tested."""

    day: date
    members: int
    level: float | None
    status: Status
    p_live: float | None
    surging_share: float | None
    why: Reason | None


def tally(
    marks: Sequence[Any], names: Mapping[int, str], universe: Universe, span: Span
) -> dict[date, Tally]:
    """Each day that has a verdict. A day with no universe counts whichever assets have one.

    A mark is a verdict's asset id, first and last day, status, cause, surge and reason for having no odds.
    """
    if not marks:
        return {}
    ids, firsts, lasts, statuses, causes, surges, no_odds = zip(*marks, strict=True)
    assets, places = np.unique(ids, return_inverse=True)
    starts, ends = _offsets(firsts, span), _offsets(lasts, span) + 1
    source = np.repeat(np.arange(len(ids)), ends - starts)
    cells = places[source], np.arange(len(source)) - (np.cumsum(ends - starts) - ends)[source]
    ranks = np.full((len(assets), len(span)), _ABSENT, np.int8)
    np.minimum.at(ranks, cells, np.array([RANK[status] for status in statuses], np.int8)[source])
    counted = (ranks != _ABSENT) & _members(assets, universe, span)

    def marked(flags: Sequence[bool]) -> NDArray[np.bool_]:
        grid, chosen = np.zeros(ranks.shape, bool), np.array(flags, bool)[source]
        grid[cells[0][chosen], cells[1][chosen]] = True
        return np.asarray(grid & counted)

    tested, surging = marked([cause is None for cause in causes]), marked(surges)
    coins = marked([why not in (Cause.PEGGED, Cause.NO_PRICES) for why in no_odds])
    kinds = [
        *(counted & (ranks == rank) for rank in range(_ABSENT)),
        tested,
        tested & (ranks == RANK[Status.ALERT]),
    ]
    counts = np.stack([kind.sum(axis=0) for kind in kinds], axis=1).tolist()

    @cache
    def share(*groups: bytes) -> float | None:
        return surging_share(
            *([names[i] for i in assets[np.frombuffer(group, bool)].tolist()] for group in groups)
        )

    return {
        day: Tally(counts[i], share(coins[:, i].tobytes(), surging[:, i].tobytes()))
        for i, day in enumerate(span.days())
        if any(counts[i])
    }


def market_day(
    day: date, index: IndexDay | None, windows: Sequence[tuple[Verdict, float | None]], share: float | None
) -> MarketDay:
    """`windows` has the index's verdict and `p_live` in each window. The strongest speaks."""
    members, level = (index.members, index.level) if index else (0, None)
    verdict, p_live = min(windows, key=lambda found: (RANK[found[0].status], found[1] or 2))
    why = verdict.reason if verdict.cause else None
    if level is None:
        why = Reason("few-coins", {"members": members, "needed": LEAST_COINS})
    return MarketDay(day, members, level, verdict.status, None if why else p_live, share, why)


def _offsets(days: Sequence[date], span: Span) -> NDArray[np.int64]:
    ordinals = np.fromiter(map(date.toordinal, days), np.int64, len(days))
    return np.clip(ordinals - span.first.toordinal(), 0, len(span) - 1)


def _members(assets: NDArray[np.int64], universe: Universe, span: Span) -> NDArray[np.bool_]:
    def columns(spans: Sequence[Span]) -> list[slice]:
        return [
            slice((s.first - span.first).days, (s.last - span.first).days + 1) for s in within(spans, span)
        ]

    members = np.ones((len(assets), len(span)), bool)
    for days in columns(universe.recorded):
        members[:, days] = False
    for row, asset_id in enumerate(assets.tolist()):
        for days in columns(universe.spans.get(asset_id, ())):
            members[row, days] = True
    return members
