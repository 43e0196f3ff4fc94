"""The breaches of limits that one audience is shown, and which of them are news."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.episodes import LIMIT, EpisodeChange, EpisodeState, limit_name
from stadf.rules.changes import ReportSnapshot, episode_changes
from stadf.store.episodes import book_episodes_known_on


class LimitNews(NamedTuple):
    open: tuple[EpisodeState, ...]
    changes: tuple[EpisodeChange, ...]


def read_limit_news(
    connection: Connection,
    config_id: int,
    audience: Audience,
    day: date,
    since: date,
    earlier: ReportSnapshot | None,
) -> LimitNews:
    """A breach that was open before the readers' first report is news in that one."""
    found = defaultdict(list)
    for episode in book_episodes_known_on(connection, config_id, day, since=since):
        if episode.kind == LIMIT and audience.sees(episode.book or ""):
            found[limit_name(episode)].append(episode)
    told = earlier or ReportSnapshot(day=since, episodes={LIMIT: {}})
    return LimitNews(
        tuple(episode for own in found.values() for episode in own if not episode.closed),
        tuple(change for name, own in found.items() for change in episode_changes(name, own, since, told)),
    )
