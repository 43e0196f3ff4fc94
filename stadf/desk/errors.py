"""Turn each kind of error into a plain page, or into JSON for a program."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from stadf.commands.ack import DecisionError
from stadf.desk.rendering import redirect, render_page, route_path
from stadf.errors import EmptyDatabaseError, MigrationPendingError, SettingsError, StoreError
from stadf.queries.as_json import to_plain
from stadf.queries.errors import NotStoredError
from stadf.report.text.formats import one_line
from stadf.report.text.not_stored import not_stored_in_words

log = logging.getLogger(__name__)

EXPECTED = (HTTPException, RequestValidationError, DecisionError, NotStoredError, StoreError, SettingsError)
_FOR_PROGRAMS = ("/api/", "/metrics", "/openapi.json", "/healthz")
_TITLES = {
    403: "That is not allowed",
    404: "Nothing is here",
    429: "Too many attempts",
    500: "Something went wrong",
    503: "The desk cannot answer now",
}
# Nobody can be recognised during an outage, so these name no address, path or setting.
_OUTAGES: dict[type[Exception], str] = {
    EmptyDatabaseError: "The database is empty. Its operator can fill it with `stadf run`.",
    MigrationPendingError: "The database awaits an upgrade. Its operator must run `stadf migrate`.",
    SettingsError: "The settings cannot be read. Their operator can see why with `stadf check`.",
    StoreError: "The database cannot be reached. Its operator can see why with `stadf check`.",
}
_PARAMETERS = {"day": "as_of", "book-day": "as_of", "book": "book", "coin": "coin"}


@dataclass(frozen=True)
class ErrorReply:
    """`detail` gives the cause and the remedy. `parameter` names the one at fault, if there is one."""

    detail: str
    parameter: str | None


def refusal(
    request: Request,
    status: int,
    detail: str,
    parameter: str | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    # An error may quote what was sent, which need not be text.
    detail, parameter = _as_text(detail), parameter and _as_text(parameter)
    if route_path(request).startswith(_FOR_PROGRAMS):
        return JSONResponse(to_plain(ErrorReply(detail, parameter)), status, headers)
    if status == 401:
        return _to_sign_in(request)
    title = _TITLES.get(status, "That request cannot be used")
    response = render_page(request, "desk/error.html", status, title=title, detail=detail)
    response.headers.update(headers or {})
    return response


async def explain(request: Request, error: Exception) -> Response:
    """Answers each of `EXPECTED`."""
    match error:
        case HTTPException(status_code=404, detail="Not Found"):
            return refusal(request, 404, "The desk has nothing at this address.")
        case HTTPException():
            return refusal(request, error.status_code, error.detail, headers=error.headers)
        case RequestValidationError():
            return _bad_parameter(request, error)
        case DecisionError():
            return refusal(request, 422, str(error), error.field)
        case NotStoredError():
            return refusal(request, 404, not_stored_in_words(error), _PARAMETERS.get(error.code))
    log.error("%s", error)
    cause = next(words for kind, words in _OUTAGES.items() if isinstance(error, kind))
    detail = f"{cause} This says nothing about the market. The desk recovers by itself once that is mended."
    return refusal(request, 503, detail, headers={"Retry-After": "30"})


def _bad_parameter(request: Request, error: RequestValidationError) -> Response:
    problem = error.errors()[0]
    name = [part for part in problem["loc"] if isinstance(part, str)][-1][:64]
    why = problem["msg"].removeprefix("Value error, ")
    if name == "body":
        why = "send a JSON object, with Content-Type: application/json"
    return refusal(request, 422, f"Bad {name}: {why[0].lower()}{why[1:]}.", name)


def _to_sign_in(request: Request) -> Response:
    wanted = route_path(request, quoted=True)
    if query := request.scope["query_string"].decode("latin-1"):
        wanted += f"?{query}"
    comes_back = request.method == "GET" and wanted != "/"
    return redirect(request, f"/sign-in?{urlencode({'next': wanted})}" if comes_back else "/sign-in")


def _as_text(words: str) -> str:
    return one_line(words.encode(errors="replace").decode(), 1000)
