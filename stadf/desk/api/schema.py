"""The OpenAPI schema. A reply's part is drawn from the record that `to_plain` turns into it."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from inspect import cleandoc
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel

from stadf.desk.cookies import COOKIE, FORM_HEADER
from stadf.desk.errors import ErrorReply
from stadf.version import __version__

Schema = dict[str, Any]

_SIMPLE: dict[Any, Schema] = {
    Any: {},
    object: {},
    NoneType: {"type": "null"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    # A number that is not finite is sent as null.
    float: {"type": ["number", "null"]},
    str: {"type": "string"},
    date: {"type": "string", "format": "date"},
    datetime: {"type": "string", "format": "date-time"},
}
_ERRORS = {
    400: "The body cannot be read.",
    401: "The token or session is missing, expired or revoked.",
    403: "The reader may only read, or the request came from another site.",
    404: "It is not stored, or it is not this reader's to see.",
    413: "The body is too large.",
    422: "A parameter is wrong. The reply names it.",
    503: "The database or the settings cannot be read now.",
}
_SECURITY = {
    "token": {"type": "http", "scheme": "bearer", "description": "From `stadf access add`."},
    "session": {
        "type": "apiKey",
        "in": "cookie",
        "name": COOKIE,
        "description": f"From signing in. A POST also needs a page's form token in {FORM_HEADER}.",
    },
}
# Each record that a route gives or that one of those holds, by name.
_records: dict[str, Schema] = {}


def gives(record: type, *errors: int, status: int = 200) -> dict[int | str, Schema]:
    """A route's `responses`: its record, and its errors beside those of every closed route."""
    return {status: _reply("The answer.", record), **refuses(*errors)}


def refuses(*errors: int) -> dict[int | str, Schema]:
    return {code: _reply(_ERRORS[code], ErrorReply) for code in sorted({401, 503, *errors})}


def openapi_schema(app: FastAPI, root: str) -> Schema:
    schema = get_openapi(
        title="stadf",
        version=__version__,
        description="The queries behind the mail and the desk. A reader sees only their own books.",
        routes=app.routes,
        servers=[{"url": root or "/"}],
    )
    components = schema.setdefault("components", {})
    components["schemas"] = components.get("schemas", {}) | _records
    components["securitySchemes"] = _SECURITY
    return schema | {"security": [{name: []} for name in _SECURITY]}


def _reply(description: str, record: type) -> Schema:
    return {"description": description, "content": {"application/json": {"schema": _schema_of(record)}}}


def _schema_of(kind: Any) -> Schema:
    """pydantic would describe a named tuple as an array, and knows no NumPy array."""
    # NumPy's aliases wrap the type that they stand for.
    origin, parts = get_origin(kind) or kind, get_args(kind)
    origin = get_origin(getattr(origin, "__value__", None)) or origin
    if kind in _SIMPLE:
        return dict(_SIMPLE[kind])
    if origin in (Union, UnionType):
        return {"anyOf": list(map(_schema_of, parts))}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is np.ndarray:
        return {"type": "array", "items": {"type": ["number", "string", "boolean", "null"]}}
    if issubclass(origin, Enum):
        return {"enum": [member.value for member in origin]}
    if is_dataclass(origin) or hasattr(origin, "_fields") or issubclass(origin, BaseModel):
        return _reference(origin)
    if issubclass(origin, Mapping):
        return {"type": "object", "additionalProperties": _schema_of(parts[1])}
    if origin is tuple and parts[-1] is not Ellipsis:
        return {"type": "array", "prefixItems": list(map(_schema_of, parts))}
    if issubclass(origin, Sequence | Set):
        return {"type": "array", "items": _schema_of(parts[0])}
    raise TypeError(f"The API cannot describe {kind}.")


def _reference(record: Any) -> Schema:
    if record.__name__ not in _records:
        names = getattr(record, "_fields", None) or list(getattr(record, "model_fields", ()))
        names, hints = names or [field.name for field in fields(record)], get_type_hints(record)
        # It is listed before its fields are, since one of them may be of its own kind.
        schema = _records[record.__name__] = {"type": "object", "required": list(names)}
        schema["properties"] = {name: _schema_of(hints[name]) for name in names}
        schema["description"] = cleandoc(record.__doc__ or "")
    return {"$ref": f"#/components/schemas/{record.__name__}"}
