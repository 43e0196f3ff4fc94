"""Options that several commands share."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, Token


def _day(_type: object, tokens: Sequence[Token]) -> date:
    try:
        return date.fromisoformat(tokens[0].value.strip())
    except ValueError:
        raise ValueError(f"{tokens[0].value!r} is not a day; write one as YYYY-MM-DD.") from None


Day = Parameter(converter=_day)
Home = Annotated[
    Path | None,
    Parameter(help="The folder of settings, database and reports; else STADF_HOME or ./stadf-home."),
]
Assets = Annotated[
    tuple[str, ...],
    Parameter(name="--asset", help="Such as binance:BTC/USDT. Repeat it for several; by default all."),
]
First = Annotated[date | None, Day, Parameter(name="--from", help="The first day, as YYYY-MM-DD.")]
Last = Annotated[date | None, Day, Parameter(name="--to", help="The last day, as YYYY-MM-DD.")]
Json = Annotated[bool, Parameter(name="--json", help="Write JSON to standard output.")]
