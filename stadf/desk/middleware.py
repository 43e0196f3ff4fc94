"""What holds for every request and reply: the limit on a body, and the headers that protect a page."""

import logging
from contextlib import suppress

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stadf.desk.errors import refusal
from stadf.desk.home import served_home
from stadf.errors import SettingsError

log = logging.getLogger(__name__)

LARGEST_BODY = 64 * 1024
POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; font-src 'self' data:; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)
# A route that sets one of these keeps its own.
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


class Safeguards:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if scope["method"] == "HEAD":
            # Uptime monitors ask this way. The server leaves the body out, going by its own scope.
            scope = {**scope, "method": "GET"}
        request, started = Request(scope, receive), False

        async def send_protected(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started, headers = True, MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        # A route that needs the settings meets the same error, and reports it.
        with suppress(SettingsError):
            served_home(request).current()
        scope["root_path"] = served_home(request).latest.settings.desk.root
        try:
            await self._answer(request, send_protected)
        except ClientDisconnect:
            pass
        except Exception:
            log.exception("A request to %r failed.", scope["path"])
            if not started:
                detail = "stadf met an error that it does not know. The desk's log has the details."
                await refusal(request, 500, detail)(scope, receive, send_protected)
        return None

    async def _answer(self, request: Request, send: Send) -> None:
        """The body is read first, so that a slow sender holds no connection to the database."""
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > LARGEST_BODY:
                detail = f"The body is larger than {LARGEST_BODY // 1024} kB. Send a shorter one."
                return await refusal(request, 413, detail, "body")(request.scope, request.receive, send)
        unread = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await request.receive()

        return await self._app(request.scope, replay, send)
