"""An asset's life on its exchange, from its dated turns."""

from collections.abc import Iterable
from datetime import date
from typing import Literal

from stadf.watch.records import Turn

Life = Literal["listed", "halted", "delisted", "ended"]

_LEADS_TO: dict[str, Life] = {
    "halted": "halted",
    "delisted": "delisted",
    "ended": "ended",
    "listed": "listed",
    "resumed": "listed",
    "relisted": "listed",
}


def life_on(turns: Iterable[Turn], day: date) -> tuple[Life, date | None]:
    """The state on a day, and since when. `turns` are oldest first."""
    found: tuple[Life, date | None] = "listed", None
    for turn in turns:
        if turn.day <= day and turn.kind in _LEADS_TO:
            found = _LEADS_TO[turn.kind], turn.day
    return found


def days_of(turns: Iterable[Turn], kind: str) -> tuple[date, ...]:
    return tuple(turn.day for turn in turns if turn.kind == kind)
