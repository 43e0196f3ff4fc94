"""How results show themselves: as text, as a table in a notebook, and as JSON types."""

import math
from abc import ABC, abstractmethod
from datetime import date, datetime
from html import escape
from typing import Any

import numpy as np


class Shown(ABC):
    """A result that prints as a headline and a few named lines."""

    @abstractmethod
    def _describe(self) -> tuple[str, dict[str, str]]: ...

    def __repr__(self) -> str:
        headline, lines = self._describe()
        return "\n".join([headline, *(f"  {name:<16} {text}" for name, text in lines.items())])

    def _repr_html_(self) -> str:
        return html_table(*self._describe())


def html_table(headline: str, lines: dict[str, str]) -> str:
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(text)}</td></tr>"
        for name, text in lines.items()
    )
    head = f'<tr><th colspan="2" {left}>{escape(headline)}</th></tr>'
    return f"<table><thead>{head}</thead><tbody>{rows}</tbody></table>"


def plain(value: Any, daily: bool) -> Any:
    """JSON types. The timestamps of a `daily` series are written without their time."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {key: plain(item, daily) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, daily) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime) and daily:
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)
