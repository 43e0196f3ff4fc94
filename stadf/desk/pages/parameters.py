"""The parameters that only pages take: a period, and a chart's span."""

from datetime import date, timedelta
from typing import Annotated, Literal

from fastapi import HTTPException, Query

from stadf.desk.parameters import Day
from stadf.model.spans import Span

FromDay = Annotated[Day, Query(alias="from")]
ToDay = Annotated[Day, Query(alias="to")]
ChartSpan = Literal["3m", "1y", "3y", "all"]
CHART_SPANS: dict[ChartSpan, str] = {"3m": "3 months", "1y": "1 year", "3y": "3 years", "all": "All"}
_DAYS: dict[ChartSpan, int] = {"3m": 91, "1y": 365, "3y": 1096, "all": 36525}


def chart_span(chosen: ChartSpan, last: date) -> Span:
    return Span(last - timedelta(_DAYS[chosen]), last)


def period(first: date | None, last: date | None) -> Span:
    """An end that is not given is open."""
    if first and last and first > last:
        raise HTTPException(422, f"Bad from: {first} is after to, which is {last}. Give an earlier day.")
    return Span(first or date.min, last or date.max)
