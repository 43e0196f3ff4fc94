"""The words of the data-quality notes."""

from collections.abc import Iterator, Sequence
from datetime import date

from stadf.model.night import Note
from stadf.model.reason_text import break_in_words
from stadf.model.records import Prices, Result, Status
from stadf.rules.prices.bad_prints import bad_prints, without
from stadf.rules.prices.breaks import find_breaks

# An exchange that rescales a history revises hundreds of closes at once.
_MOST_REVISIONS = 10


def revision_notes(asset: str, revisions: Sequence[tuple[date, float, float]]) -> list[Note]:
    if len(revisions) > _MOST_REVISIONS:
        first, last = min(revisions)[0], max(revisions)[0]
        return [Note(asset, last, "revision", f"{len(revisions):,} closes from {first} on were revised.")]
    return [
        Note(asset, day, "revision", f"The close was revised from {old:.10g} to {new:.10g}.")
        for day, old, new in revisions
    ]


def market_revision(day: date, old: Status, new: Status) -> str:
    return (
        f"The market's status for {day} was revised from {old.value} to {new.value} after it was reported, "
        "because the index's coins, its prices or the settings have changed."
    )


def sample_notes(asset: str, result: Result, prices: Prices, max_gap: int) -> Iterator[Note]:
    """Breaks, bad prints and gaps are noted for as long as they shape a sample. `prices` end on its day."""
    bad = bad_prints(prices)
    if result.break_day:
        for found in find_breaks(without(prices, bad), max_gap)[-1:]:
            words = break_in_words(found.detail)
            detail = f"{words[0].upper()}{words[1:]}. No sample reaches back past this day."
            yield Note(asset, found.day, "break", detail)
    missing = result.missing_days or 0
    for position in bad:
        if (day := prices.days[position].item()) > (result.sample_start or date.max):
            missing -= 1
            before, close, after = prices.closes[position - 1 : position + 2]
            detail = (
                f"The close of {close:.6g}, between closes of {before:.6g} and {after:.6g}, looks like a bad "
                "print and is set aside. The stored price is unchanged."
            )
            yield Note(asset, day, "bad-print", detail)
    if missing > 0 and not result.cause:
        detail = f"The sample has {missing} day{'s' * (missing != 1)} with no price, and was tested across."
        yield Note(asset, result.day, "gap", detail)
