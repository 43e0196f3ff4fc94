"""Turn the answer of any query into JSON."""

import json
import math
from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from datetime import UTC, date, datetime
from enum import Enum
from functools import cache
from typing import Any

import numpy as np
from pydantic import BaseModel

_PLAIN = frozenset({type(None), str, int, bool})


def to_json(answer: object, indent: int | None = None) -> str:
    return json.dumps(to_plain(answer), indent=indent, allow_nan=False)


def to_plain(value: object) -> Any:
    """The same value in JSON's own types. A record becomes an object with a key for each field.

    Days and times are in ISO 8601, times are in UTC, and a number that is not finite becomes None.
    """
    # Nearly every value is one of these, and twenty books have tens of thousands.
    kind: type = type(value)
    if kind in _PLAIN or (isinstance(value, float) and kind is float and math.isfinite(value)):
        return value
    if isinstance(value, date) and kind is date:
        return value.isoformat()
    if (names := _field_names(kind)) is not None:
        return {name: to_plain(getattr(value, name)) for name in names}
    match value:
        case Enum():
            return value.value
        case np.ndarray() | np.generic():
            return to_plain(value.tolist())
        case None | str() | int():
            return value
        case float():
            return value if math.isfinite(value) else None
        case datetime():
            # SQLite drops the zone of a time, and only UTC is stored.
            return (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()
        case date():
            return value.isoformat()
        case BaseModel():
            return value.model_dump(mode="json")
        case Mapping():
            return {str(to_plain(key)): to_plain(item) for key, item in value.items()}
        case Set():
            return [to_plain(item) for item in sorted(value)]
        case tuple() | list():
            return [to_plain(item) for item in value]
    raise TypeError(f"A query's answer must be plain data, and {type(value).__name__} is not.")


@cache
def _field_names(kind: Any) -> tuple[str, ...] | None:
    """None for a type that is no dataclass or named tuple."""
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind))
    return getattr(kind, "_fields", None) if issubclass(kind, tuple) else None
