"""Write and read episodes. Each state is kept with the days on which it was known."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, bindparam, delete, func, or_, select

from stadf.model.episodes import EpisodeReplay, EpisodeState, EpisodeVersion, Outcome
from stadf.model.spans import Span
from stadf.store.db.bulk_insert import put
from stadf.store.db.series_keys import Key
from stadf.store.db.snapshot_cache import once_per_snapshot
from stadf.store.episode_ids import EpisodeSeries, assign_ids
from stadf.store.tables import episode_ids, episode_states

# By asset id, or None for the kinds that belong to a book. Each list is in order of opening.
ByAsset = dict[int | None, list[EpisodeState]]

_S, _I = episode_states.c, episode_ids.c
_STATE = [name for name in EpisodeState._fields if name in _S and name != "outcome"]
_state_values = attrgetter(*_STATE)
_JOINED = episode_states.join(episode_ids)
IS_CURRENT = _S.known_until.is_(None)
EPISODES: Select[Any] = select(
    _S.config_id, _I.asset_id, *(_S[name] if name in _S else _I[name] for name in EpisodeState._fields)
).select_from(_JOINED)
_EARLIEST_OPENINGS = (
    select(_I.kind, func.min(_S.opened))
    .select_from(_JOINED)
    .where(_S.config_id == bindparam("config"), _I.asset_id == bindparam("asset"), IS_CURRENT)
    .where(or_(_I.window.is_(None), _I.window == bindparam("length")))
    .where(or_(_S.closed.is_(None), _S.closed >= bindparam("since")))
    .group_by(_I.kind)
)


def save_episodes(
    connection: Connection, config_id: int, replays: Sequence[tuple[int | None, EpisodeReplay]]
) -> None:
    """Each replay comes with its asset's id, and replaces the episodes that opened from its first day on."""
    stored = defaultdict(list)
    whose = _I.asset_id.in_({asset_id for asset_id, _ in replays} - {None}) | _I.asset_id.is_(None)
    recent = _S.opened >= min((replay.first for _, replay in replays), default=date.max)
    query = select(_I.id, _S.opened, *_I[EpisodeSeries._fields]).select_from(_JOINED).distinct()
    for id_, opened, *key in connection.execute(query.where(_S.config_id == config_id, whose, recent)):
        stored[tuple(key)].append((id_, opened))
    dropped, rows = [], []
    for asset_id, replay in replays:
        series = EpisodeSeries(replay.kind, asset_id, replay.window, replay.book, replay.subject)
        replaced = [(id_, opened) for id_, opened in stored[series] if opened >= replay.first]
        dropped += [{"gone": id_} for id_, _ in replaced]
        rows += _rows(connection, config_id, series, replay, {opened: id_ for id_, opened in replaced})
    if dropped:
        connection.execute(
            delete(episode_states).filter_by(config_id=config_id, episode_id=bindparam("gone")), dropped
        )
    columns = ("config_id", "episode_id", "known_from", "known_until", "last_day", "outcome", *_STATE)
    put(connection, episode_states, columns, rows)


def _rows(
    connection: Connection, config_id: int, series: EpisodeSeries, replay: EpisodeReplay, ids: dict[date, str]
) -> list[tuple[Any, ...]]:
    """`ids` are those of the episodes being replaced, by opening day. On most nights no other is needed."""
    dated = [(v, v.state.closed or v.known_until or replay.last) for v in replay.versions]
    found = {v.state.opened: last for v, last in dated}
    if not found.keys() <= ids.keys():
        ids = assign_ids(connection, config_id, series, replay.first, found)
    return [
        (config_id, ids[s.opened], first, until, last, s.outcome and s.outcome.value, *_state_values(s))
        for (s, first, until), last in dated
    ]


def earliest_openings(connection: Connection, config_id: int, key: Key, since: date) -> dict[str, date]:
    """By kind, when the first episode opened that had not ended before `since`."""
    values = {"config": config_id, "asset": key.asset_id, "length": key.window, "since": since}
    return dict(connection.execute(_EARLIEST_OPENINGS, values).all())


@once_per_snapshot
def episodes_known_on(
    connection: Connection, config_id: int, day: date, *, since: date, only: tuple[int, ...] | None = None
) -> ByAsset:
    """The episodes that were open on `day` or had ended after `since`, as they were known on `day`.

    `only` has the ids of the assets that are wanted, if not all are.
    """
    whose = (
        []
        if only is None
        else [_S.episode_id.in_(select(_I.id).where(_I.asset_id.in_(only)).correlate(None))]
    )
    return _load(connection, _S.config_id == config_id, *whose, _known_on(day), _S.last_day > since)


def book_episodes_known_on(
    connection: Connection, config_id: int, day: date, *, since: date
) -> list[EpisodeState]:
    """Those of `episodes_known_on` that belong to a book."""
    whose = _S.config_id == config_id, _I.asset_id.is_(None)
    return _load(connection, *whose, _known_on(day), _S.last_day > since).get(None, [])


def episodes_up_to(
    connection: Connection, config_id: int, day: date, asset_ids: Collection[int], windows: Collection[int]
) -> ByAsset:
    """Every episode of some assets, as it was known on `day`."""
    whose = _S.config_id == config_id, _I.asset_id.in_(asset_ids)
    return _load(connection, *whose, _known_on(day), in_windows(windows))


def open_stretches(
    connection: Connection, config_id: int, span: Span, kinds: Collection[str]
) -> list[tuple[int, str, Span]]:
    """The days on which each episode that touches the span was known to be open, with its asset and kind."""
    query = (
        select(_I.asset_id, _I.kind, func.min(_S.known_from), func.max(_S.last_day))
        .select_from(_JOINED)
        .where(_S.config_id == config_id, _I.kind.in_(kinds), _S.closed.is_(None))
        .where(_S.last_day >= span.first, _S.known_from <= span.last)
        .group_by(_I.id, _I.asset_id, _I.kind)
    )
    return [(asset_id, kind, Span(*days)) for asset_id, kind, *days in connection.execute(query)]


def load_versions(
    connection: Connection, episode_id: str, preferred: int | None
) -> tuple[EpisodeVersion, ...]:
    """An episode's versions, under the preferred settings or else the newest."""
    query = EPISODES.add_columns(_S.known_from, _S.known_until).where(_I.id == episode_id)
    if not (rows := connection.execute(query.order_by(_S.known_from)).all()):
        return ()
    config_id = max((row.config_id for row in rows), key=lambda id_: (id_ == preferred, id_))
    return tuple(
        EpisodeVersion(to_episode(row), row.known_from, row.known_until)
        for row in rows
        if row.config_id == config_id
    )


def states_up_to(
    connection: Connection, config_id: int, ids: Collection[str], day: date
) -> dict[str, list[EpisodeState]]:
    """By id, the states of each episode up to `day`, oldest first. One that did not stand then has none."""
    whose = _S.config_id == config_id, _S.episode_id.in_(ids)
    standing = set(connection.scalars(select(_S.episode_id).where(*whose, _known_on(day))))
    found = defaultdict(list)
    for row in connection.execute(EPISODES.where(*whose, _S.known_from <= day).order_by(_S.known_from)):
        if row.id in standing:
            found[row.id].append(to_episode(row))
    return dict(found)


def falsely_ended(connection: Connection, config_id: int, day: date) -> set[str]:
    """The ids of the episodes that seemed on `day` to have ended, until a bad print was found out."""
    undone = _S.config_id == config_id, _S.closed.is_not(None), _S.known_from <= day, _S.known_until >= day
    return set(connection.scalars(select(_S.episode_id).where(*undone)))


def episodes_in(connection: Connection, config_id: int, span: Span, windows: Collection[int]) -> ByAsset:
    """The episodes that were open or ended on some day of the span, as they are known now."""
    return _load(connection, _S.config_id == config_id, IS_CURRENT, lasting_into(span), in_windows(windows))


def open_episodes(connection: Connection, config_ids: Iterable[int], windows: Collection[int]) -> ByAsset:
    still_open = IS_CURRENT & _S.closed.is_(None)
    return _load(connection, _S.config_id.in_(config_ids), still_open, in_windows(windows))


def lasting_into(span: Span) -> ColumnElement[bool]:
    return (_S.opened <= span.last) & or_(_S.closed.is_(None), _S.closed >= span.first)


def in_windows(windows: Collection[int]) -> ColumnElement[bool]:
    """A kind that has no window is in all of them."""
    return or_(_I.window.is_(None), _I.window.in_(windows))


def to_episode(row: Row[Any]) -> EpisodeState:
    """Reads a row of `EPISODES`."""
    state = EpisodeState._make(row[2 : 2 + len(EpisodeState._fields)])
    return state._replace(outcome=Outcome(state.outcome)) if state.outcome else state


def _known_on(day: date) -> ColumnElement[bool]:
    return (_S.known_from <= day) & or_(IS_CURRENT, _S.known_until >= day)


def _load(connection: Connection, *conditions: ColumnElement[bool]) -> ByAsset:
    found = defaultdict(list)
    for row in connection.execute(EPISODES.where(*conditions).order_by(_S.opened, _I.window, _I.id)):
        found[row.asset_id].append(to_episode(row))
    return dict(found)
