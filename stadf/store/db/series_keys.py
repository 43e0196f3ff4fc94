"""What the tables of one asset and window have in common: their keys, and how a reason is held."""

import json
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy import ColumnElement, Table, bindparam

from stadf.model.records import Reason


class Config(NamedTuple):
    """The ids of a set of settings, for its verdicts, and of its measuring part, for its measurements."""

    id: int
    measure_id: int


class Key(NamedTuple):
    asset_id: int
    window: int


def of_series(table: Table) -> ColumnElement[bool]:
    """Matches the parameters that `series` makes."""
    columns = table.c
    owner = (
        columns.config_id == bindparam("config")
        if "config_id" in columns
        else columns.measure_id == bindparam("measure")
    )
    mine = owner & (columns.asset_id == bindparam("asset"))
    return mine & (columns.window == bindparam("length")) if "window" in columns else mine


def series(config: Config, key: Key, **more: object) -> dict[str, object]:
    return {"config": config.id, "measure": config.measure_id, "asset": key[0], "length": key[1], **more}


def packed_reason(reason: Reason | None) -> tuple[str | None, str | None]:
    return (reason.code, json.dumps(reason.facts) if reason.facts else None) if reason else (None, None)


@lru_cache(4096)
def to_reason(code: str, facts: str | None) -> Reason:
    return Reason(code, json.loads(facts) if facts else None)
