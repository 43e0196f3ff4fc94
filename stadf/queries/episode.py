"""Episodes: one with its life and its decisions, and the list of them a page at a time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches

from sqlalchemy import Connection

from stadf.market.names import coin_of
from stadf.model.audience import FIRM, Audience
from stadf.model.decisions import Decision
from stadf.model.episodes import EpisodeState, EpisodeVersion
from stadf.model.messages import Telling
from stadf.model.spans import Span
from stadf.queries.errors import NotStoredError
from stadf.queries.private_assets import hidden_assets, last_books
from stadf.settings import Settings
from stadf.store.assets import MARKET, list_assets
from stadf.store.episodes import load_versions
from stadf.store.record.decisions import load_decisions
from stadf.store.record.episode_list import WITHDRAWN, EpisodeFilter, EpisodeLine, list_episodes
from stadf.store.record.messages import MessageFilter, load_tellings
from stadf.store.runs import latest_runs
from stadf.store.settings_sets import find_config


@dataclass(frozen=True, kw_only=True)
class EpisodeLife:
    """`versions`, `decisions` and `told` are oldest first. `asset` is None for an episode of a book.

    It is `withdrawn`, and has no `current` state, if a later close, a revised price or new thresholds undid
    it. Its versions are then those of the newest settings that found it, if any still do.
    """

    line: EpisodeLine
    asset: str | None
    withdrawn: bool
    current: EpisodeState | None
    versions: tuple[EpisodeVersion, ...]
    decisions: tuple[Decision, ...]
    told: tuple[Telling, ...]


@dataclass(frozen=True, kw_only=True)
class EpisodePage:
    """Pass `next` as `after` to get the following page. It is None on the last."""

    items: tuple[EpisodeLine, ...]
    next: str | None


def read_episode(
    connection: Connection, settings: Settings, episode_id: str, audience: Audience = FIRM
) -> EpisodeLife:
    """To readers who may not see an episode, it is not stored."""
    config_id, visible = config_in_force(connection, settings), visible_to(connection, audience)
    line = _find(connection, config_id, visible, episode_id)
    versions, withdrawn = load_versions(connection, line.id, config_id), line.outcome == WITHDRAWN
    return EpisodeLife(
        line=line,
        asset=line.asset,
        withdrawn=withdrawn,
        current=None if withdrawn else next(v.state for v in versions if v.known_until is None),
        versions=versions,
        decisions=tuple(load_decisions(connection, [line.id], audience)),
        told=tuple(load_tellings(connection, MessageFilter(audience=audience), [line.id])),
    )


def read_episodes(
    connection: Connection,
    settings: Settings,
    audience: Audience = FIRM,
    *,
    kind: str | None = None,
    is_open: bool | None = None,
    book: str | None = None,
    coin: str | None = None,
    span: Span | None = None,
    after: str | None = None,
    limit: int = 50,
) -> EpisodePage:
    """The newest come first. `book` takes that book's own episodes, and those of the coins that it holds."""
    config_id, visible = config_in_force(connection, settings), visible_to(connection, audience)
    chosen = replace(visible, kind=kind, is_open=is_open, span=span, windows=settings.analysis.windows)
    if book is not None:
        held = last_books(connection, Audience.of(book), date.max) if audience.sees(book) else []
        chosen = replace(
            chosen, book=book, asset_ids=assets_of(connection, [c for one in held for c in one.coins])
        )
    if coin is not None:
        own = assets_of(connection, [coin])
        chosen = replace(chosen, book=None, asset_ids=own & set(chosen.asset_ids or ()) if book else own)
    last = None if after is None else _find(connection, config_id, visible, after)
    lines = list_episodes(connection, config_id, chosen, after=last, limit=limit + 1)
    return EpisodePage(items=tuple(lines[:limit]), next=lines[limit - 1].id if len(lines) > limit else None)


def config_in_force(connection: Connection, settings: Settings) -> int | None:
    """The id of the current settings or, until a run has used them, of the latest run's."""
    found = find_config(connection, settings.method)
    return found or next((run.config_id for run in latest_runs(connection, 1)), None)


def visible_to(connection: Connection, audience: Audience) -> EpisodeFilter:
    """A filter that takes every episode that these readers may see."""
    return EpisodeFilter(audience=audience, hidden_assets=hidden_assets(connection, audience))


def _find(connection: Connection, config_id: int | None, visible: EpisodeFilter, typed: str) -> EpisodeLine:
    """What is no id may be a coin, or a slip of the finger, so the error names what was probably meant."""
    wanted = typed.strip().lower()
    ids = [wanted] if wanted.isprintable() else []
    if found := list_episodes(connection, config_id, replace(visible, ids=ids)):
        return found[0]
    still_open = replace(visible, is_open=True)
    of_coin = replace(still_open, asset_ids=assets_of(connection, [typed]))
    if on_coin := list_episodes(connection, config_id, of_coin):
        raise NotStoredError("episode", id=typed, on_coin=on_coin)
    lines = {line.id: line for line in list_episodes(connection, config_id, still_open)}
    raise NotStoredError(
        "episode", id=typed, near=[lines[i] for i in get_close_matches(wanted, lines, 1, 0.8)]
    )


def assets_of(connection: Connection, coins: Iterable[str]) -> set[int]:
    """The ids of some coins' assets. A coin is named by itself or by any of its assets, in any case."""
    wanted = {coin_of(name.strip().upper()).casefold() for name in coins}
    known = (MARKET, *list_assets(connection).values())
    return {asset.id for asset in known if coin_of(asset.name).casefold() in wanted}
