"""Prefect's own server, less the start-up work that a single run never profits from.

This leans on Prefect's insides, so `server_process` starts the plain server if anything here fails.
"""

import asyncio
from collections.abc import Callable
from functools import cached_property
from typing import Any

import httpx
from prefect.server.utilities.server import PrefectRouter
from prefect.settings import Settings
from starlette.types import ASGIApp, Receive, Scope, Send

_add_route = PrefectRouter.add_api_route


class _LateRoute:
    """Builds a route's validators at its first request. A run calls about ten routes of nearly 200."""

    def __init__(self, owner: PrefectRouter, path: str, endpoint: Callable[..., Any], options: Any) -> None:
        self._owner, self._path, self._endpoint, self._options = owner, path, endpoint, options

    @cached_property
    def _router(self) -> PrefectRouter:
        router = PrefectRouter(prefix=self._owner.prefix, dependencies=self._owner.dependencies)
        _add_route(router, self._path, self._endpoint, **self._options)
        return router

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._router(scope, receive, send)


def _add_late_route(router: PrefectRouter, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
    late: Any = _LateRoute(router, path, endpoint, options)
    router.add_route(router.prefix + path, late, methods=options["methods"], name=endpoint.__name__)


def lean_app() -> ASGIApp:
    """The app, once it has answered a request."""
    PrefectRouter.add_api_route = _add_late_route  # type: ignore[method-assign, assignment]
    from prefect.server.api.server import create_app

    # The key tells apps of different settings apart, and this process has one.
    Settings.hash_key = lambda self: ""  # type: ignore[method-assign]
    app: ASGIApp = create_app(ephemeral=True)
    asyncio.run(_greet(app))
    return app


async def _greet(app: ASGIApp) -> None:
    async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as client:
        answer = await client.get("http://127.0.0.1/api/hello")
    if answer.status_code != httpx.codes.UNAUTHORIZED:
        answer.raise_for_status()
