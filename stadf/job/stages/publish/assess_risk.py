"""Work out each book's risk, add the night to its track record, and follow its limits."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from stadf.books.rates import Rates
from stadf.books.risk.assess import assess, unassessed
from stadf.books.risk.exposures import Exposures
from stadf.books.risk.history import PriceHistory
from stadf.books.risk.track_record import NIGHTS, with_track_record
from stadf.job.run.context import RunContext
from stadf.job.stages.follow_limits import follow_limits
from stadf.job.stages.read_holdings import log_without_words
from stadf.model.books import BookDay
from stadf.model.risk import RiskDay
from stadf.model.spans import DAY
from stadf.settings.risk import RiskLimits
from stadf.store.books.price_history import load_price_history
from stadf.store.books.quotes import load_board
from stadf.store.books.risk import breaches_before, load_risk, save_risk
from stadf.store.episodes import book_episodes_known_on


def assess_risk(run: RunContext, day: date, books: Sequence[BookDay]) -> None:
    """A book whose risk cannot be worked out is a problem of the run, and stops no mail."""
    books = [book for book in books if not book.problem]
    found: list[tuple[RiskDay, int]] = []
    if books:
        with run.database.begin() as connection:
            board = load_board(connection, run.config.id, day, run.settings.analysis.windows)
            history = load_price_history(connection, board, books, run.settings.analysis.max_gap)
            for book in books:
                risk = _assessed(run, book, board.rates, history)
                found.append((_tracked(connection, book, risk), book.revision))
    with run.database.begin() as connection:
        for risk, revision in found:
            save_risk(connection, risk, revision)
        follow_limits(connection, run.settings, run.config.id)
        # A breach has its id only once the readings that open it are stored.
        breaches = book_episodes_known_on(connection, run.config.id, day, since=day - DAY)
        for risk, revision in found:
            if own := tuple(one for one in breaches if one.book == risk.book and not one.closed):
                save_risk(connection, replace(risk, limit_episodes=own), revision)


def _assessed(run: RunContext, book: BookDay, rates: Rates, history: PriceHistory) -> RiskDay:
    limits = next((one.limits for one in run.settings.all_books if one.name == book.name), RiskLimits())
    try:
        return assess(book, Exposures(book, rates, history), limits, run.settings.scenarios)
    except Exception as error:
        log_without_words(f"Assessing the risk of {book.name}", error)
        run.summary.problems.append(
            f"The risk of the book {book.name} could not be worked out ({type(error).__name__}). "
            "This is a fault in stadf: please report it, with the log."
        )
        return unassessed(book, limits)


def _tracked(connection: Connection, book: BookDay, risk: RiskDay) -> RiskDay:
    """A move over several days, or of positions that were only assumed, tests no one-day figure."""
    move, pnl, said = book.nightly_move, None, None
    if move and move.since == book.day - DAY and not move.assumed and move.currency == book.currency:
        before = load_risk(connection, book.name, move.since)
        pnl, said = move.amount, before.figures if before else None
    return with_track_record(risk, pnl, said, breaches_before(connection, book.name, book.day, NIGHTS))
