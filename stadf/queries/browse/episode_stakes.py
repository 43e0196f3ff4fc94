"""What an episode means for its readers: what they hold of its coin, and whether it awaits their decision."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from stadf.market.names import coin_of
from stadf.model.audience import Audience
from stadf.model.books import BookPosition
from stadf.model.decisions import DecisionStatus
from stadf.queries.awaiting import decision_statuses, held_books
from stadf.queries.episode import EpisodeLife
from stadf.queries.night import choose_day
from stadf.settings import Settings
from stadf.store.assets import names_by_id


@dataclass(frozen=True, kw_only=True)
class EpisodeStakes:
    """`positions` are by book. `status` is None unless the episode is open, and held or decided on."""

    positions: Mapping[str, Sequence[BookPosition]]
    status: DecisionStatus | None


def read_episode_stakes(
    connection: Connection, settings: Settings, life: EpisodeLife, day: date, audience: Audience
) -> EpisodeStakes:
    line, coin = life.line, life.asset and coin_of(life.asset)
    config_id, day = choose_day(connection, settings, day)
    books = held_books(connection, audience, day)
    positions = {book.name: [one for one in book.positions if one.coin == coin] for book in books}
    # A coin's episodes of one kind are decided on together, whichever of its assets has them.
    names = {id_: name for id_, name in names_by_id(connection).items() if coin_of(name) == coin}
    statuses = decision_statuses(
        connection, config_id, day, settings.analysis.windows, audience, names=names, books=books, since=day
    )
    own = (
        status
        for status in statuses
        if (status.asset and coin_of(status.asset), status.episode.kind) == (coin, line.kind)
        and (status.episode.book, status.episode.subject) == (line.book, line.subject)
    )
    return EpisodeStakes(
        positions={name: held for name, held in positions.items() if held},
        status=None if line.closed else next(own, None),
    )
