"""Episodes' ids: short enough to type, and the same for as long as an episode stands."""

import base64
import hashlib
import json
from collections.abc import Mapping
from datetime import date
from itertools import count
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select

from stadf.model.spans import Span
from stadf.store.tables import MARKET_ID, assets, episode_ids, episode_states

_S = episode_states.c


class EpisodeSeries(NamedTuple):
    """What the episodes of one rule and one subject have in common. No two of them are open at once."""

    kind: str
    asset_id: int | None
    window: int | None
    book: str | None
    subject: str | None


def assign_ids(
    connection: Connection, config_id: int, series: EpisodeSeries, first: date, found: Mapping[date, date]
) -> dict[date, str]:
    """By opening day, the ids of the episodes that will replace those stored from `first` on.

    `found` has the last day of each. An episode takes the id of one that shares a day with it: under the
    same settings if possible, then under others, the newest first, and then of one that was withdrawn.
    """
    whose = [episode_ids.c[name] == value for name, value in series._asdict().items()]
    stored = connection.execute(
        select(_S.config_id, _S.episode_id, func.min(_S.opened), func.max(_S.last_day))
        .join(episode_ids)
        .where(*whose)
        .group_by(_S.config_id, _S.episode_id)
        .order_by(_S.config_id.desc(), func.min(_S.opened))
    ).all()
    registered = connection.execute(select(*episode_ids.c["id", "opened"]).where(*whose).order_by("id"))
    own = [(id_, Span(opened, last)) for config, id_, opened, last in stored if config == config_id]
    others = [(id_, Span(opened, last)) for config, id_, opened, last in stored if config != config_id]
    taken = {id_ for id_, days in own if days.first < first}
    ids: dict[date, str] = {}
    for candidates in (own, others, [(id_, Span(opened, opened)) for id_, opened in registered]):
        same_day = [(opened, id_) for id_, days in candidates if (opened := days.first) in found]
        overlapping = [
            (opened, id_)
            for opened, last in sorted(found.items())
            for id_, days in candidates
            if opened <= days.last and days.first <= last
        ]
        for opened, id_ in same_day + overlapping:
            if opened not in ids and id_ not in taken:
                ids[opened] = id_
                taken.add(id_)
    return ids | _register(connection, series, sorted(found.keys() - ids.keys()))


def _register(connection: Connection, series: EpisodeSeries, openings: list[date]) -> dict[date, str]:
    if not openings:
        return {}
    name = connection.scalar(select(assets.c.name).filter_by(id=series.asset_id))
    name = "market" if series.asset_id == MARKET_ID else name
    ids: dict[date, str] = {}
    for attempt in count():
        wanted = {derived_id(series, name, day, attempt): day for day in openings if day not in ids}
        if not wanted:
            break
        used = set(connection.scalars(select(episode_ids.c.id).where(episode_ids.c.id.in_(wanted))))
        if free := {day: id_ for id_, day in wanted.items() if id_ not in used}:
            rows = [{"id": id_, "opened": day, **series._asdict()} for day, id_ in free.items()]
            connection.execute(insert(episode_ids), rows)
            ids |= free
    return ids


def derived_id(series: EpisodeSeries, asset: str | None, opened: date, attempt: int = 0) -> str:
    """It rests on names and not on row numbers, so that two homes give one episode the same id."""
    key = json.dumps([series.kind, asset, series.window, series.book, series.subject, str(opened), attempt])
    return f"{series.kind}-{base64.b32encode(hashlib.sha256(key.encode()).digest())[:6].decode().lower()}"


def resolve_id(connection: Connection, episode_id: str) -> tuple[EpisodeSeries, date] | None:
    """What an id was given to and when that opened, even if the episode has been withdrawn since."""
    row = connection.execute(select(episode_ids).filter_by(id=episode_id)).mappings().first()
    return (EpisodeSeries._make(row[name] for name in EpisodeSeries._fields), row["opened"]) if row else None


def subjects_by_book(connection: Connection, kind: str) -> dict[str, set[str]]:
    """What each book has ever had an episode of that kind about."""
    found: dict[str, set[str]] = {}
    for book, subject in connection.execute(select(*episode_ids.c["book", "subject"]).filter_by(kind=kind)):
        found.setdefault(book, set()).add(subject)
    return found
