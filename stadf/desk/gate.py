"""Every request passes here before its route. A route is closed unless it is marked `public`."""

from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from anyio import Semaphore
from fastapi import HTTPException, Request
from fastapi.concurrency import contextmanager_in_threadpool

from stadf.access.credentials import identify
from stadf.desk.cookies import require_own_form, session_secret
from stadf.desk.home import READS_AT_ONCE, served_home
from stadf.desk.visit import Visit
from stadf.model.credentials import CredentialKind
from stadf.queries.health import dead_runs

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])

_PUBLIC: set[Callable[..., Any]] = set()


def public(endpoint: Endpoint) -> Endpoint:
    """Opens a route to everybody. It then gets no `Visit`, and so no way to a book."""
    _PUBLIC.add(endpoint)
    return endpoint


class Gate:
    def __init__(self) -> None:
        # A decision has a queue of its own, so that it never waits behind a crowd of readers.
        self._reads, self._writes = Semaphore(READS_AT_ONCE), Semaphore(READS_AT_ONCE)

    async def admit(self, request: Request) -> AsyncIterator[None]:
        reading, bearer = request.method == "GET", _bearer(request)
        if request.scope["endpoint"] in _PUBLIC:
            if not reading:
                await require_own_form(request)
            yield
            return
        kind: CredentialKind = "token" if bearer else "session"
        if not (secret := bearer or session_secret(request)):
            raise _unknown()
        async with (
            self._reads if reading else self._writes,
            contextmanager_in_threadpool(_visiting(request, kind, secret)) as visit,
        ):
            request.state.visit = visit
            # A browser sends its cookie unasked, but never a token.
            if not (reading or bearer):
                await require_own_form(request)
            yield


@contextmanager
def _visiting(request: Request, kind: CredentialKind, secret: str) -> Iterator[Visit]:
    settings, pool = served_home(request).current()
    with pool.lending() as (database, connection):
        dead = dead_runs(database)
        with connection.begin():
            if not (reader := identify(connection, settings, kind, secret)):
                raise _unknown()
            yield Visit(
                request=request,
                settings=settings,
                connection=connection,
                reader=reader,
                pool=pool,
                dead_runs=dead,
            )


def _bearer(request: Request) -> str:
    """A proxy may add credentials of its own, in another scheme."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


def _unknown() -> HTTPException:
    return HTTPException(
        401,
        "Sign in, or send Authorization: Bearer TOKEN with a token from `stadf access add`.",
        {"WWW-Authenticate": "Bearer"},
    )
