"""Which open episodes are acknowledged, and which still await a decision."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from stadf.model.audience import FIRM, Audience
from stadf.model.books import BookDay
from stadf.model.decisions import DecisionStatus
from stadf.model.spans import DAY
from stadf.queries.private_assets import hidden_assets
from stadf.rules.acknowledged import DecisionJudge
from stadf.store.assets import MARKET, list_assets
from stadf.store.books.nights import last_readable, load_books
from stadf.store.episodes import episodes_known_on
from stadf.store.record.decisions import load_decisions, quantities_when_decided


def read_decision_statuses(
    connection: Connection, config_id: int, day: date, windows: Collection[int], audience: Audience = FIRM
) -> tuple[DecisionStatus, ...]:
    """Every open episode that the audience holds or that was decided on, oldest first."""
    hidden = hidden_assets(connection, audience, day)
    names = {asset.id: asset.name for asset in list_assets(connection).values() if asset.id not in hidden}
    books = held_books(connection, audience, day)
    return decision_statuses(
        connection, config_id, day, windows, audience, names=names, books=books, since=day
    )


def decision_statuses(
    connection: Connection,
    config_id: int,
    day: date,
    windows: Collection[int],
    audience: Audience,
    *,
    names: Mapping[int, str],
    books: Sequence[BookDay],
    since: date,
) -> tuple[DecisionStatus, ...]:
    """Of the assets in `names`, the market and the audience's books. `since` is the last mail's day."""
    owners: dict[int | None, str | None] = {None: None, MARKET.id: MARKET.name}
    owners.update(names.items())
    still_open = [
        (owners[asset_id], episode)
        for asset_id, episodes in episodes_known_on(connection, config_id, day, since=day - DAY).items()
        for episode in episodes
        if asset_id in owners
        and not episode.closed
        and episode.window in (None, *windows)
        and (episode.book is None or any(book.name == episode.book for book in books))
    ]
    decisions = load_decisions(connection, [episode.id for _, episode in still_open], audience)
    amounts = quantities_when_decided(connection, decisions)
    judge = DecisionJudge(day=day, books=books, decisions=decisions, amounts=amounts)
    statuses = judge.statuses(still_open)
    # A worsening is news by itself.
    woken = {
        (one.episode.id, one.state) for one in statuses if one.state in ("doubled", "lapsed") and since < day
    }
    if woken:
        then = replace(judge, day=since, books=held_books(connection, audience, since)).statuses(still_open)
        woken -= {(one.episode.id, one.state) for one in then}
    return tuple(one._replace(is_news=(one.episode.id, one.state) in woken) for one in statuses)


def held_books(connection: Connection, audience: Audience, day: date) -> list[BookDay]:
    """The books of that day's night. One that could not be read is taken as it last was."""
    books = load_books(connection, audience, day)
    return [last_readable(connection, book.name, day) or book if book.problem else book for book in books]
