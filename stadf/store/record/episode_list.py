"""Episodes as lines of a list. One that was decided on stays listed after it is withdrawn."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, case, func, or_, select, tuple_

from stadf.model.audience import FIRM, Audience
from stadf.model.spans import Span
from stadf.store.assets import MARKET
from stadf.store.episodes import IS_CURRENT, in_windows
from stadf.store.record.decisions import IS_DECIDED, shown_to
from stadf.store.tables import assets, episode_ids, episode_states

WITHDRAWN = "withdrawn"

_I, _S = episode_ids.c, episode_states.c
_IS_WITHDRAWN = _S.episode_id.is_(None)
_OPENED = func.coalesce(_S.opened, _I.opened)
_CLOSED = case((_IS_WITHDRAWN, _I.opened), else_=_S.closed)


class EpisodeLine(NamedTuple):
    """An episode as it is known now, with the fields of the export.

    One that no longer stands has the outcome "withdrawn", is closed on the day it opened, and has no figures.
    """

    id: str
    kind: str
    asset: str | None
    book: str | None
    window: int | None
    opened: date
    closed: date | None
    outcome: str | None
    subject: str | None
    start_day: date | None
    start_value: float | None
    peak_day: date | None
    peak_value: float | None
    step: int | None
    worsened: date | None


@dataclass(frozen=True, kw_only=True)
class EpisodeFilter:
    """Which episodes to list. A field that is None leaves none out.

    `span` takes those that were open on one of its days. Those named by `ids` are listed even if they were
    withdrawn before anybody decided on them. `asset_ids` and `book` each add to what the other takes.
    """

    audience: Audience = FIRM
    hidden_assets: Collection[int] = ()
    ids: Collection[str] | None = None
    kind: str | None = None
    is_open: bool | None = None
    is_withdrawn: bool | None = None
    asset_ids: Collection[int] | None = None
    book: str | None = None
    windows: Collection[int] | None = None
    span: Span | None = None


def list_episodes(
    connection: Connection,
    config_id: int | None,
    chosen: EpisodeFilter,
    *,
    after: EpisodeLine | None = None,
    limit: int | None = None,
) -> list[EpisodeLine]:
    """The newest come first. `after` is the last line of the page before."""
    standing = (_S.episode_id == _I.id) & (_S.config_id == config_id) & IS_CURRENT
    query = select(
        _I.id,
        _I.kind,
        case((_I.asset_id == MARKET.id, MARKET.name), else_=assets.c.name),
        _I.book,
        _I.window,
        _OPENED,
        _CLOSED,
        case((_IS_WITHDRAWN, WITHDRAWN), else_=_S.outcome),
        _I.subject,
        *_S["start_day", "start_value", "peak_day", "peak_value", "step", "worsened"],
    ).select_from(
        episode_ids.outerjoin(episode_states, standing).outerjoin(assets, assets.c.id == _I.asset_id)
    )
    query = query.where(*_conditions(chosen)).order_by(_OPENED.desc(), _I.id.desc()).limit(limit)
    if after:
        query = query.where(tuple_(_OPENED, _I.id) < (after.opened, after.id))
    return list(map(EpisodeLine._make, connection.execute(query)))


def _conditions(chosen: EpisodeFilter) -> list[ColumnElement[bool]]:
    decided = IS_DECIDED.where(shown_to(chosen.audience))
    found: list[ColumnElement[bool]] = [
        ~_IS_WITHDRAWN | decided if chosen.ids is None else _I.id.in_(chosen.ids)
    ]
    if chosen.audience.books is not None:
        found.append(_I.book.is_(None) | _I.book.in_(chosen.audience.books))
    if chosen.hidden_assets:
        found.append(_I.asset_id.is_(None) | _I.asset_id.not_in(chosen.hidden_assets))
    if chosen.kind is not None:
        found.append(_I.kind == chosen.kind)
    if chosen.is_open is not None:
        found.append(_CLOSED.is_(None) if chosen.is_open else _CLOSED.is_not(None))
    if chosen.is_withdrawn is not None:
        found.append(_IS_WITHDRAWN if chosen.is_withdrawn else ~_IS_WITHDRAWN)
    owners: list[ColumnElement[bool]] = [] if chosen.book is None else [_I.book == chosen.book]
    if chosen.asset_ids is not None:
        owners.append(_I.asset_id.in_(chosen.asset_ids))
    if owners:
        found.append(or_(*owners))
    if chosen.windows is not None:
        found.append(in_windows(chosen.windows))
    if span := chosen.span:
        found += [span.last >= _OPENED, _CLOSED.is_(None) | (span.first <= _CLOSED)]
    return found
