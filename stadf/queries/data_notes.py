"""The notes on the quality of an asset's prices: revisions, breaks, bad prints and gaps."""

from collections.abc import Iterator, Sequence
from datetime import date

from stadf.model.night import Note
from stadf.model.records import Prices, Reason, Result
from stadf.rules.prices.bad_prints import bad_prints, without
from stadf.rules.prices.breaks import find_breaks

# An exchange that rescales a history revises hundreds of closes at once.
_MOST_REVISIONS = 10


def revision_notes(asset: str, revisions: Sequence[tuple[date, float, float]]) -> list[Note]:
    if len(revisions) > _MOST_REVISIONS:
        first, last = min(revisions)[0], max(revisions)[0]
        why = Reason("many-revised", {"count": len(revisions), "first": str(first)})
        return [Note(asset, last, "revision", why)]
    return [
        Note(asset, day, "revision", Reason("revised", {"old": old, "new": new}))
        for day, old, new in revisions
    ]


def sample_notes(asset: str, result: Result, prices: Prices, max_gap: int) -> Iterator[Note]:
    """Breaks, bad prints and gaps are noted for as long as they shape a sample. `prices` end on its day."""
    bad = bad_prints(prices)
    if result.break_day:
        for found in find_breaks(without(prices, bad), max_gap)[-1:]:
            code, facts = found.detail
            yield Note(asset, found.day, "break", Reason("break", {"break": code, **(facts or {})}))
    missing = result.missing_days or 0
    for position in bad:
        if (day := prices.days[position].item()) > (result.sample_start or date.max):
            missing -= 1
            before, close, after = prices.closes[position - 1 : position + 2].tolist()
            closes = {"before": before, "close": close, "after": after}
            yield Note(asset, day, "bad-print", Reason("bad-print", closes))
    if missing > 0 and not result.cause:
        yield Note(asset, result.day, "gap", Reason("missing-days", {"missing": missing}))
