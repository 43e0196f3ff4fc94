"""The settings of a book's limits, and of the users' own scenarios."""

from collections.abc import Collection
from datetime import date
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator
from pydantic_settings import NoDecode

from stadf.settings.fields import Listed, Section, Share


def _possible(move: float) -> float:
    if not -1 <= move <= 100:
        raise ValueError("write a share of the price from -1 to 100, such as -0.3 for a fall of 30%")
    return move


PriceMove = Annotated[float, AfterValidator(_possible)]


class RiskLimits(Section):
    """Shares of a book's gross value: its one-day 95% value-at-risk, its flagged coins, and any one coin."""

    var: Share | None = None
    flagged: Share | None = None
    coin: Share | None = None


class Scenario(Section):
    """Moves of prices, with `others` for the coins that `shocks` does not name, or two closes to replay.

    It is tried on every book unless `books` names some.
    """

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60)]
    shocks: dict[str, PriceMove] = Field(default_factory=dict)
    others: PriceMove = 0.0
    start: date | None = None
    end: date | None = None
    books: Annotated[tuple[str, ...], Listed, NoDecode] = ()

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        if bool(self.shocks or self.others) == bool(self.start or self.end):
            raise ValueError("give either shocks, such as shocks = { BTC = -0.3 }, or a start and an end")
        if (self.start or self.end) and not (self.start and self.end and self.start < self.end):
            raise ValueError("give both start and end, with start the earlier day")
        return self


def check_scenarios(scenarios: Collection[Scenario], books: Collection[str]) -> None:
    names = [scenario.name for scenario in scenarios]
    for scenario in scenarios:
        if names.count(scenario.name) > 1:
            raise ValueError(f"two scenarios are named {scenario.name!r}; give each a name of its own")
        if unknown := [book for book in scenario.books if book not in books]:
            raise ValueError(
                f"{scenario.name!r} names the book {unknown[0]!r}; give one of {', '.join(books)}"
            )
