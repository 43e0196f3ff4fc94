"""The kinds of parameter that routes take. A bad one is a 422 that names it."""

import re
from datetime import date
from typing import Annotated, Any

from fastapi import Query
from pydantic import AfterValidator, BeforeValidator, Field

LARGEST_PAGE = 500
# Queries step years back and forth from a day, which the calendar's ends leave no room for.
_YEARS = range(1900, 3000)


def _day(value: Any) -> Any:
    """pydantic would read 0 as a day in 1970. A form's empty field is no day."""
    if value is None or value == "":
        return None
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII)):
        raise ValueError("write a day as YYYY-MM-DD")
    if int(value[:4]) not in _YEARS:
        raise ValueError(f"give a year from {_YEARS[0]} to {_YEARS[-1]}")
    return value


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("use plain text, without control characters")
    return text


Day = Annotated[date | None, BeforeValidator(_day)]
# A coin, a book or an id.
Name = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
AsOf = Annotated[Day, Query(description="A stored day, as YYYY-MM-DD; by default the latest.")]
PageSize = Annotated[int, Query(ge=1, le=LARGEST_PAGE, description="The most items in a page.")]
