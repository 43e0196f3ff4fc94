"""Turn the stored readings of the books' limits into episodes."""

from sqlalchemy import Connection

from stadf.books.risk.limits import replay_limits
from stadf.model.audience import FIRM
from stadf.model.episodes import LIMIT
from stadf.model.spans import DAY
from stadf.settings import Settings
from stadf.settings.risk import RiskLimits
from stadf.store.books.nights import book_days
from stadf.store.books.risk import load_readings
from stadf.store.episode_ids import subjects_by_book
from stadf.store.episodes import save_episodes


def follow_limits(connection: Connection, settings: Settings, config_id: int) -> None:
    """Every night is replayed, so that a rerun or new thresholds leave each breach and its id standing."""
    known, latest = subjects_by_book(connection, LIMIT), book_days(connection, FIRM)
    limits = {book.name: book.limits for book in settings.all_books}
    books = known.keys() | {name for name, own in limits.items() if own != RiskLimits()}
    readings, replays = load_readings(connection, books), []
    for book in sorted(books & latest.keys()):
        nights, last = readings[book], latest[book]
        if book not in limits:
            # The book has left the settings, which interrupts its breaches.
            nights[last := last + DAY] = []
        replays += replay_limits(book, nights, known.get(book, ()), last)
    if replays:
        save_episodes(connection, config_id, [(None, replay) for replay in replays])
