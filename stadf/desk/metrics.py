"""/metrics, in Prometheus's text format. It has the reader's books as shares, and never an amount."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time
from typing import get_args

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.core import CollectorRegistry, GaugeMetricFamily
from prometheus_client.registry import Collector

from stadf.desk.api.routes import EpisodeKind
from stadf.desk.api.schema import refuses
from stadf.desk.visit import CurrentVisit, Visit
from stadf.model.books import BookDay
from stadf.queries.book import read_books
from stadf.queries.episode import read_episodes
from stadf.queries.health import Health, Trouble
from stadf.store.outbox import CHANNELS
from stadf.store.record.decisions import in_utc

router = APIRouter()

_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
_EVERY_EPISODE = 1_000_000


@router.get("/metrics", response_class=PlainTextResponse, responses=refuses(), operation_id="get_metrics")
def get_metrics(visit: CurrentVisit) -> Response:
    """The health of the runs, the open episodes and the reader's books, for Prometheus."""
    registry = CollectorRegistry()
    registry.register(_VisitCollector(visit))
    return Response(generate_latest(registry), media_type=_TEXT_FORMAT)


class _VisitCollector(Collector):
    def __init__(self, visit: Visit) -> None:
        self._visit = visit

    def collect(self) -> Iterator[GaugeMetricFamily]:
        visit = self._visit
        yield from _night(visit.health)
        yield from _prices_and_messages(visit.health)
        page = read_episodes(
            visit.connection, visit.settings, visit.audience, is_open=True, limit=_EVERY_EPISODE
        )
        kinds = (line.kind for line in page.items)
        yield _by("kind", "open_episodes", "Episodes that are open.", _tally(get_args(EpisodeKind), kinds))
        yield from _books(read_books(visit.connection, visit.audience))


def _night(health: Health) -> Iterator[GaugeMetricFamily]:
    yield _one("night_ok", "1 unless the night that is due is missing or failed.", health.trouble is None)
    troubles = {trouble.value: trouble == health.trouble for trouble in Trouble}
    yield _by("trouble", "night_trouble", "1 for the reason why the night that is due is not done.", troubles)
    yield _one("due_day_timestamp_seconds", "The start of the UTC day that is due.", _start_of(health.due))
    if not (night := health.last_night):
        return
    yield _one("last_night_day_timestamp_seconds", "The start of its UTC day.", _start_of(night.last_day))
    yield _one("last_night_partial", "1 if it was done, but with problems.", night.state == "partial")
    if night.finished_at:
        started, ended = in_utc(night.started_at), in_utc(night.finished_at)
        yield _one("last_night_end_timestamp_seconds", "When it ended, well or not.", ended.timestamp())
        yield _one("last_night_duration_seconds", "How long it ran.", (ended - started).total_seconds())


def _prices_and_messages(health: Health) -> Iterator[GaugeMetricFamily]:
    yield _one("assets_watched", "Watched assets that are trading.", len(health.trading))
    yield _one("assets_behind", "Those of them that lack the close that is due.", len(health.behind))
    waiting = (message.channel for message in (*health.unsent, *health.unposted))
    lost = (message.channel for message in (*health.undelivered, *health.dropped_posts))
    yield _by("channel", "messages_unsent", "Messages that wait to be sent.", _tally(CHANNELS, waiting))
    yield _by("channel", "messages_given_up", "Messages given up in the last week.", _tally(CHANNELS, lost))


def _books(books: Sequence[BookDay]) -> Iterator[GaugeMetricFamily]:
    """A figure that is not known is left out, since 0 would read as all clear."""
    days = {book.name: _start_of(book.day) for book in books}
    readable = {book.name: not book.problem for book in books}
    warnings = {book.name: len(book.warnings) for book in books}
    risks = [book.risk for book in books if book.risk]
    breaches = {risk.book: len(risk.limit_episodes) for risk in risks}
    shares = {risk.book: risk.figures.var_95 / risk.gross for risk in risks if risk.figures and risk.gross}
    yield _by("book", "book_day_timestamp_seconds", "The start of the UTC day of its figures.", days)
    yield _by("book", "book_readable", "1 if its holdings could be read.", readable)
    yield _by("book", "book_warnings", "Warnings at the top of its report.", warnings)
    yield _by("book", "book_limits_breached", "Limits that it is over.", breaches)
    yield _by("book", "book_var_95_ratio", "Its one-day 95% value-at-risk, as a share of gross.", shares)


def _one(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"stadf_{name}", meaning, value)


def _by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"stadf_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


def _tally(keys: Iterable[str], found: Iterable[str]) -> dict[str, int]:
    counts = Counter(found)
    return {key: counts[key] for key in keys}


def _start_of(day: date) -> float:
    return datetime.combine(day, time(), UTC).timestamp()
