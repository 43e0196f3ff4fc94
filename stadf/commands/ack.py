"""`stadf ack`: record a decision on an episode. The desk's form and API record theirs here too."""

from datetime import date

from sqlalchemy import Connection

from stadf.errors import InputError
from stadf.market.names import coin_of
from stadf.model.audience import FIRM, Audience
from stadf.model.decisions import LONGEST_DECISION, LONGEST_NAME, Decision
from stadf.queries.episode import EpisodeLife, read_episode
from stadf.queries.private_assets import last_books
from stadf.report.text.formats import names
from stadf.report.text.not_stored import explaining_not_stored
from stadf.rules.acknowledged import amount_held
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database
from stadf.store.record.decisions import add_decision
from stadf.store.runs import last_night, latest_runs


class DecisionError(InputError):
    """A decision was refused. `field` is the part at fault: "by", "decision", "book" or "until"."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def acknowledge(
    settings: Settings, episode_id: str, *, by: str, text: str, book: str | None, until: date | None
) -> EpisodeLife:
    """Record a decision, and return the episode with it."""
    migrate_database(settings)
    with (
        explaining_not_stored(),
        open_database(settings, "create") as database,
        database.begin() as connection,
    ):
        decision = decide(connection, settings, episode_id, by=by, text=text, book=book, until=until)
        return read_episode(connection, settings, decision.episode)


def decide(
    connection: Connection,
    settings: Settings,
    episode_id: str,
    *,
    by: str,
    text: str,
    book: str | None = None,
    until: date | None = None,
    audience: Audience = FIRM,
) -> Decision:
    """Check a decision and add it. This needs no writer's lock.

    Without `book` it is the firm's, unless the episode belongs to a book or `audience`, the books that its
    author may see, is a single one. It raises NotStoredError for the id, and DecisionError for the rest.
    """
    by, text = _checked_name(by), _checked_text(text)
    life = read_episode(connection, settings, episode_id, audience)
    book = _whose(settings, audience, life.line.book, book)
    day = max(_latest_day(connection), life.line.opened)
    if until and until < day:
        raise DecisionError(
            "until",
            f"{until} has passed: the latest night is {day}. Give a later day to hold until, or none.",
        )
    step = next((v.state.step for v in reversed(life.versions) if v.known_from <= day), 0)
    held = last_books(connection, Audience.of(book), day)
    quantities = {one.name: amount_held(one, coin_of(life.asset)) for one in held} if life.asset else {}
    return add_decision(
        connection,
        life.line.id,
        book=book,
        by=by,
        text=text,
        until=until,
        day=day,
        step=step,
        quantities=quantities,
    )


def _checked_name(by: str) -> str:
    by = " ".join(by.split())
    if not by:
        raise DecisionError("by", "A decision needs the name of whoever made it. Give one with --by.")
    if len(by) > LONGEST_NAME or not by.isprintable():
        raise DecisionError(
            "by", f"The name of whoever decided must be plain text of at most {LONGEST_NAME} characters."
        )
    return by


def _checked_text(text: str) -> str:
    text = text.replace("\r\n", "\n").strip()
    if not text:
        raise DecisionError(
            "decision", "The decision is empty. Say what was decided, such as: halve the position."
        )
    if len(text) > LONGEST_DECISION:
        raise DecisionError(
            "decision",
            f"The decision has {len(text):,} characters, and the limit is {LONGEST_DECISION:,}. "
            "Shorten it, or record it as several.",
        )
    # No database can hold these.
    if any(char == "\0" or "\ud800" <= char <= "\udfff" for char in text):
        raise DecisionError("decision", "The decision holds bytes that are not text. Write it in UTF-8.")
    return text


def _whose(settings: Settings, audience: Audience, owner: str | None, asked: str | None) -> str | None:
    """The book that a decision is for. `owner` is the episode's own, if it has one."""
    if owner:
        if asked and asked.casefold() != owner.casefold():
            raise DecisionError("book", f"This episode belongs to the book {owner}. Name that book, or none.")
        return owner
    own = [book.name for book in settings.all_books if audience.sees(book.name)]
    if asked is None:
        if audience.is_firm:
            return None
        if len(own) == 1:
            return own[0]
        raise DecisionError("book", f"Name the book that this decision is for: {names(own, 20)}.")
    for name in own:
        if name.casefold() == asked.casefold():
            return name
    raise DecisionError("book", f"There is no book {asked[:64]!r}. The books are {names(own, 20)}.")


def _latest_day(connection: Connection) -> date:
    """The day of the last night's report or, before any night, of the latest backfill."""
    run = last_night(connection, finished=True) or next(iter(latest_runs(connection, 1)), None)
    return run.last_day if run else date.min
