"""Queue the events that each endpoint has not had.

They are found by comparing the stored episodes and decisions with what the endpoint has been told. Both
change in one transaction with the outbox, so no kill loses an event, and no rerun repeats one.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.books import BookDay
from stadf.model.episodes import EpisodeState
from stadf.model.spans import DAY
from stadf.notify.webhooks.endpoint import new_event_id
from stadf.notify.webhooks.payload import about, encoded_for, payload
from stadf.queries.book import read_books
from stadf.queries.private_assets import hidden_assets
from stadf.rules.episodes.untold import untold_stages
from stadf.settings import Settings
from stadf.settings.webhooks import Webhook
from stadf.store import outbox
from stadf.store.assets import MARKET
from stadf.store.episodes import episodes_known_on, states_up_to
from stadf.store.record.episode_list import WITHDRAWN, EpisodeFilter, EpisodeLine, list_episodes
from stadf.store.universe import load_held, load_universe
from stadf.store.webhook_progress import FeedProgress, load_progress, save_progress, untold_decisions


class FeedEvent(NamedTuple):
    """`book` is the one that it belongs to, if any. `details` join its JSON."""

    type: str
    episode: EpisodeLine
    book: str | None
    details: dict[str, object]


def queue_events(connection: Connection, settings: Settings, config_id: int, day: date) -> None:
    """Bring every endpoint up to the night of `day`, and to the latest decision."""
    for webhook in settings.webhooks:
        _Feed(connection, settings, webhook, config_id, day).queue()


def has_untold_decisions(connection: Connection, settings: Settings, day: date) -> bool:
    return any(
        untold_decisions(connection, load_progress(connection, webhook.name, day - DAY))
        for webhook in settings.webhooks
    )


class _Feed:
    def __init__(
        self, connection: Connection, settings: Settings, webhook: Webhook, config_id: int, day: date
    ) -> None:
        self._connection, self._settings, self._webhook = connection, settings, webhook
        self._config_id, self._day = config_id, day
        self._audience = Audience(frozenset(webhook.books))
        self._hidden = hidden_assets(connection, self._audience, day)

    def queue(self) -> None:
        progress = load_progress(self._connection, self._webhook.name, self._day - DAY)
        changes: list[FeedEvent] = []
        if self._day >= progress.day:
            changes, steps = self._episode_events(progress)
            progress = replace(progress, day=self._day, steps=steps)
        decisions = untold_decisions(self._connection, progress)
        lines = self._lines({decision.episode for decision in decisions})
        decided = [
            FeedEvent("decision.recorded", lines[one.episode], one.book, {"day": one.day, "decision": one})
            for one in decisions
            if one.episode in lines
            and lines[one.episode].asset not in self._hidden.values()
            and (one.book is None or self._audience.sees(one.book))
        ]
        # A decision was made after its episode opened, and before tonight's other changes were known.
        for event in sorted([*decided, *changes], key=lambda event: event.type != "episode.opened"):
            self._store(event)
        save_progress(self._connection, progress, decisions)

    def _episode_events(self, progress: FeedProgress) -> tuple[list[FeedEvent], dict[str, int]]:
        """The events, and the step of each episode that is open after them."""
        watched = self._watched_episodes(min(progress.day, self._day - DAY), progress.steps)
        lines = self._lines(watched | progress.steps.keys())
        lives = states_up_to(self._connection, self._config_id, lines, self._day)
        events: list[FeedEvent] = []
        steps = {}
        for line in lines.values():
            states = lives.get(line.id, [])
            if states and (states[-1].closed or line.id in watched):
                events += self._stages(line, states, progress)
                if not states[-1].closed:
                    steps[line.id] = states[-1].step
            elif line.id in progress.steps:
                gone = line._replace(closed=self._day, outcome=WITHDRAWN)
                events.append(FeedEvent("episode.withdrawn", gone, line.book, {"day": self._day}))
        return events, steps

    def _stages(
        self, line: EpisodeLine, states: list[EpisodeState], progress: FeedProgress
    ) -> Iterator[FeedEvent]:
        for stage, day, state in untold_stages(states, progress.steps.get(line.id), progress.day):
            then = line._replace(
                **{name: getattr(state, name) for name in state._fields if name in line._fields}
            )
            yield FeedEvent(f"episode.{stage}", then, line.book, {"day": day})

    def _watched_episodes(self, since: date, told: Collection[str]) -> set[str]:
        """The ids of the episodes whose asset and window the night covers, for this endpoint."""
        connection, day, settings = self._connection, self._day, self._settings
        owners = {MARKET.id, None, *load_universe(connection).on(day), *load_held(connection).on(day)}
        known = episodes_known_on(connection, self._config_id, day, since=since)
        found = {
            episode.id
            for owner in (owners & known.keys()) - self._hidden.keys()
            for episode in known[owner]
            if episode.window in (None, *settings.analysis.windows)
        }
        # A book that could not be read tonight has no state for tonight, but its episodes still stand.
        return found | {line.id for line in self._lines(told).values() if line.book}

    def _lines(self, ids: Collection[str]) -> dict[str, EpisodeLine]:
        """Oldest first, and without those of other books."""
        lines = list_episodes(
            self._connection, self._config_id, EpisodeFilter(audience=self._audience, ids=ids)
        )
        return {line.id: line for line in reversed(lines)}

    @cached_property
    def _books(self) -> tuple[BookDay, ...]:
        return read_books(self._connection, self._audience, self._day)

    def _store(self, event: FeedEvent) -> None:
        content = payload(event.type, **event.details, night=self._day, **about(event.episode, self._books))
        outbox.queue_post(
            self._connection,
            "webhook",
            new_event_id(),
            f"{event.type} {event.episode.id}",
            encoded_for(self._webhook, content),
            kind="event",
            day=self._day,
            audience=Audience.of(event.book),
            endpoint=self._webhook.name,
            thread=event.episode.id,
        )
