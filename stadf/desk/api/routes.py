"""The routes under /api/v1. Each gives a query's answer, for the reader's books alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from stadf.desk.api.schema import gives, openapi_schema, refuses
from stadf.desk.parameters import AsOf, Day, Name, PageSize
from stadf.desk.visit import CurrentVisit, Visit
from stadf.model.books import BookDay
from stadf.model.decisions import LONGEST_DECISION, Decision
from stadf.queries.as_json import to_json
from stadf.queries.book import read_book, read_books, stored_book_name
from stadf.queries.coin import CoinDay, read_coin
from stadf.queries.episode import EpisodeLife, EpisodePage, read_episode, read_episodes
from stadf.queries.errors import NotStoredError
from stadf.queries.health import Health
from stadf.queries.market import MarketOverview
from stadf.queries.messages import MessagePage, read_messages
from stadf.queries.night import choose_day, read_market
from stadf.report.text.health import trouble_in_words

router = APIRouter(prefix="/api/v1", generate_unique_id_function=lambda route: route.name)
schema_router = APIRouter()

EpisodeKind = Literal["alert", "surge", "crash", "rally", "depeg", "limit"]
After = Annotated[Name | None, Query(description="The `next` of the page before.")]


@dataclass(frozen=True, kw_only=True)
class StatusReply(Health):
    """What `stadf status --json` prints. It is `ok` unless the night that is due is missing or failed."""

    ok: bool
    problem: str | None


@dataclass(frozen=True, kw_only=True)
class BookList:
    """The reader's books as that day's night read them. A day that was only backfilled has none."""

    day: date
    items: tuple[BookDay, ...]


class NewDecision(BaseModel):
    """Without a `book` it is the firm's, or that of the reader's only book."""

    # A misspelt `until` must not silence an episode for good. Nor may a body say who decided.
    model_config = ConfigDict(extra="forbid")

    decision: str = Field(json_schema_extra={"minLength": 1, "maxLength": LONGEST_DECISION})
    book: Name | None = None
    until: Day = Field(None, description="The last day on which it keeps the episode quiet.")


@router.get("/status", responses=gives(StatusReply))
def get_status(visit: CurrentVisit) -> Response:
    """The health of the runs."""
    health = visit.health
    return _json(StatusReply(ok=not health.trouble, problem=trouble_in_words(health) or None, **vars(health)))


@router.get("/books", responses=gives(BookList, 404, 422))
def list_books(visit: CurrentVisit, as_of: AsOf = None) -> Response:
    """Each book with its positions, move and risk."""
    books = read_books(visit.connection, visit.audience, as_of)
    day = books[0].day if books else choose_day(visit.connection, visit.settings, as_of)[1]
    return _json(BookList(day=day, items=books))


@router.get("/books/{name}", responses=gives(BookDay, 404, 422))
def get_book(visit: CurrentVisit, name: Name, as_of: AsOf = None) -> Response:
    """One book with its positions, move and risk."""
    return _json(read_book(visit.connection, visit.audience, _book(visit, name), as_of))


@router.get("/coins/{coin:path}", responses=gives(CoinDay, 404, 422))
def get_coin(visit: CurrentVisit, coin: Name, as_of: AsOf = None) -> Response:
    """All that is known of a coin, as `stadf show --json` prints it."""
    return _json(read_coin(visit.connection, visit.settings, coin, as_of, visit.audience))


@router.get("/market", responses=gives(MarketOverview, 404, 422))
def get_market(visit: CurrentVisit, as_of: AsOf = None) -> Response:
    """The market's index, and how many assets are flagged."""
    return _json(read_market(visit.connection, visit.settings, as_of, visit.audience))


@router.get("/episodes", responses=gives(EpisodePage, 404, 422))
def list_episodes(
    visit: CurrentVisit,
    kind: EpisodeKind | None = None,
    is_open: Annotated[bool | None, Query(alias="open")] = None,
    book: Annotated[Name | None, Query(description="Its limits, and the coins that it holds.")] = None,
    coin: Name | None = None,
    after: After = None,
    limit: PageSize = 100,
) -> Response:
    """Episodes with the export's fields, the newest first."""
    book = book and _book(visit, book)
    with _paging():
        page = read_episodes(
            visit.connection,
            visit.settings,
            visit.audience,
            kind=kind,
            is_open=is_open,
            book=book or None,
            coin=coin or None,
            after=after or None,
            limit=limit,
        )
    return _json(page)


@router.get("/episodes/{id}", responses=gives(EpisodeLife, 404, 422))
def get_episode(visit: CurrentVisit, id: Name) -> Response:
    """An episode's life, each time that it was told, and its decisions."""
    return _json(read_episode(visit.connection, visit.settings, id, visit.audience))


@router.post(
    "/episodes/{id}/decisions",
    status_code=201,
    responses=gives(Decision, 400, 403, 404, 413, 422, status=201),
)
def add_decision(visit: CurrentVisit, id: Name, new: NewDecision) -> Response:
    """Record a decision in the name of the token's holder. It cannot be changed."""
    book = None if new.book is None else _book(visit, new.book)
    return _json(visit.decide(id, new.decision, book, new.until), 201)


@router.get("/messages", responses=gives(MessagePage, 404, 422))
def list_messages(
    visit: CurrentVisit, book: Name | None = None, after: After = None, limit: PageSize = 100
) -> Response:
    """The mail that was sent, the newest first."""
    book = _book(visit, book) if book else None
    with _paging():
        return _json(
            read_messages(visit.connection, visit.audience, book=book, after=after or None, limit=limit)
        )


@schema_router.get("/openapi.json", responses=refuses(), operation_id="get_schema")
def get_schema(request: Request) -> JSONResponse:
    """This schema."""
    return JSONResponse(openapi_schema(request.app, request.scope["root_path"]))


def _book(visit: Visit, typed: str) -> str:
    return stored_book_name(visit.connection, visit.settings, visit.audience, typed)


@contextmanager
def _paging() -> Iterator[None]:
    """In a list, only the place to start from can be unknown."""
    try:
        yield
    except NotStoredError:
        problem = {"loc": ("query", "after"), "msg": "give the `next` of the page before"}
        raise RequestValidationError([problem]) from None


def _json(answer: object, status: int = 200) -> Response:
    return Response(to_json(answer), status, media_type="application/json")
