"""Whether an asset is listed, halted or delisted on a day, and the events that change it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Literal

from stadf.market.candles import Candle
from stadf.model.records import ListingEvent

Life = Literal["listed", "halted", "delisted", "ended"]

# A file with no close for longer than this has ended.
FILE_ENDS_AFTER_DAYS = 30
# Closes that differ by less than this factor are the same but for rounding or a small correction.
_SAME = 1.01

_LEADS_TO: dict[str, Life] = {
    "halted": "halted",
    "delisted": "delisted",
    "ended": "ended",
    "listed": "listed",
    "resumed": "listed",
    "relisted": "listed",
}


def life_on(listing_events: Iterable[ListingEvent], day: date) -> tuple[Life, date | None]:
    """The state on a day, and since when. `listing_events` are oldest first."""
    found: tuple[Life, date | None] = "listed", None
    for event in listing_events:
        if event.day <= day and event.kind in _LEADS_TO:
            found = _LEADS_TO[event.kind], event.day
    return found


def days_of(listing_events: Iterable[ListingEvent], kind: str) -> tuple[date, ...]:
    return tuple(event.day for event in listing_events if event.kind == kind)


def was_unwatched(listing_events: Sequence[ListingEvent]) -> bool:
    """Whether readers were last told that the asset is no longer watched."""
    kinds = [event.kind for event in listing_events if event.kind in ("listed", "unwatched")]
    return kinds[-1:] == ["unwatched"]


def market_event(life: Life, day: date, candles: Sequence[Candle], *, halted: bool) -> str | None:
    """The kind of listing event, if any, for a market that is listed on `day`.

    Trades outrank the exchange's flag, which it also raises for a market that only restricts orders.
    """
    last = candles[-1] if candles and candles[-1].day == day else None
    if last and (last.volume != 0 or not halted):
        return {"halted": "resumed", "delisted": "relisted"}.get(life)
    return "halted" if halted and life == "listed" else None


def file_event(life: Life, day: date, last_price: date | None) -> str | None:
    has_ended = last_price is not None and (day - last_price).days > FILE_ENDS_AFTER_DAYS
    if has_ended == (life == "ended"):
        return None
    return "ended" if has_ended else "listed"


def is_mass_exit(missing: int, watched: int) -> bool:
    """Whether so many markets left a list at once that the list is more likely cut short."""
    return missing >= 3 and 2 * missing > watched


def is_rewritten(stored: Mapping[date, float], candles: Sequence[Candle]) -> bool:
    """Whether every close that was read again has changed, so that older ones probably have too."""
    ratios = _ratios(stored, candles)
    return bool(ratios) and not any(1 / _SAME < ratio < _SAME for ratio in ratios)


def is_rescaled(stored: Mapping[date, float], candles: Sequence[Candle]) -> bool:
    """Whether most closes have changed by one factor."""
    ratios = sorted(_ratios(stored, candles))
    if len(ratios) < 2:
        return False
    low, high = ratios[len(ratios) // 4], ratios[-1 - len(ratios) // 4]
    return high < low * _SAME**2 and not 1 / _SAME < low < _SAME


def _ratios(stored: Mapping[date, float], candles: Sequence[Candle]) -> list[float]:
    return [candle.close / stored[candle.day] for candle in candles if candle.day in stored]
