"""One request of a reader who has signed in: all that a route needs to answer it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from sqlalchemy import Connection

from stadf.commands.ack import decide
from stadf.model.audience import Audience
from stadf.model.credentials import DeskReader
from stadf.model.decisions import Decision
from stadf.queries.health import Freshness, Health, load_freshness, load_health
from stadf.settings import Settings
from stadf.store.db.pool import DatabasePool


@dataclass(frozen=True, kw_only=True)
class Visit:
    """`connection` only reads, and sees one state of the database throughout."""

    request: Request
    settings: Settings
    connection: Connection
    reader: DeskReader
    pool: DatabasePool
    dead_runs: set[int]

    @property
    def audience(self) -> Audience:
        """Pass this to every query."""
        return self.reader.audience

    @cached_property
    def health(self) -> Health:
        return load_health(self.connection, self.settings, datetime.now(UTC), self.dead_runs, self.audience)

    @cached_property
    def freshness(self) -> Freshness:
        """The part of the health that stands on every page."""
        return load_freshness(
            self.connection, self.settings, datetime.now(UTC), self.dead_runs, self.audience
        )

    def decide(self, episode_id: str, text: str, book: str | None, until: date | None) -> Decision:
        """Record a decision in the reader's name."""
        if self.reader.read_only:
            raise HTTPException(403, "Your access is read-only, so you cannot record a decision.")
        with self.pool.writing() as connection:
            return decide(
                connection,
                self.settings,
                episode_id,
                by=self.reader.name,
                text=text,
                book=book,
                until=until,
                audience=self.audience,
            )


async def _visit(request: Request) -> Visit:
    visit: Visit = request.state.visit
    return visit


CurrentVisit = Annotated[Visit, Depends(_visit)]
