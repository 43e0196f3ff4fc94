"""What a report rests on, as the record keeps it beside the mail."""

from dataclasses import replace
from typing import Any

from stadf.model.audience import Audience, addressed_to
from stadf.model.books import BookDay
from stadf.model.messages import BookTotals, MessageBasis
from stadf.model.night import Night
from stadf.queries.as_json import to_plain
from stadf.settings import Settings
from stadf.settings.books import MAIN

# Only what is named here is kept, so that a secret added to the settings later stays out.
_SECTIONS = {"analysis", "alerts", "surges", "losses"}
_OF_A_SOURCE = {"exchange", "symbols", "top", "quote"}
_OF_A_BOOK = {"name", "currency", "watch", "max_age", "snapshots", "limits"}
# These may name what other books hold.
_FOR_THE_FIRM = {"scenarios"}
_OF_A_BOOK_FOR_THE_FIRM = {"file", "aliases"}


def basis_of(night: Night, settings: Settings) -> MessageBasis:
    changes = [
        *night.episode_changes,
        *night.limit_changes,
        *(night.market.episode_changes if night.market else ()),
    ]
    news = [(change.episode.id, str(change.transition)) for change in changes]
    news += [(status.episode.id, status.state) for status in night.decision_statuses if status.is_news]
    shown = [
        episode.id
        for entry in night.assets
        for kind, episode in entry.episodes.items()
        if night.stakes.concerns(entry.asset, kind)
    ]
    shown += [episode.id for episode in (night.market.episodes.values() if night.market else ())]
    shown += [episode.id for episode in night.limit_episodes]
    return MessageBasis(
        book=night.audience.book if settings.books else MAIN,
        settings=_settings_for(night.audience, settings),
        books=[(_totals(book), to_plain(replace(book, rows=()))) for book in night.books],
        news=news,
        shown=shown,
    )


def _totals(book: BookDay) -> BookTotals:
    totals = BookTotals(book.name, book.day, not book.problem, book.currency, book.gross, book.net)
    if risk := book.risk:
        totals = totals._replace(pnl=risk.pnl, breached_95=risk.breached[0] if risk.breached else None)
    if figures := risk and risk.figures:
        return totals._replace(
            var_95=figures.var_95, var_99=figures.var_99, shortfall_95=figures.shortfall_95
        )
    return totals


def _settings_for(audience: Audience, settings: Settings) -> dict[str, Any]:
    """With no secret, and nothing of another audience's books."""
    sections, of_a_book = _SECTIONS, _OF_A_BOOK
    if audience.is_firm:
        sections, of_a_book = sections | _FOR_THE_FIRM, of_a_book | _OF_A_BOOK_FOR_THE_FIRM
    books = (book for book in settings.all_books if audience.sees(book.name))
    return settings.model_dump(mode="json", include=sections) | {
        "sources": [source.model_dump(mode="json", include=_OF_A_SOURCE) for source in settings.sources],
        "books": [book.model_dump(mode="json", include=of_a_book) for book in books],
        "send": addressed_to(settings, audience).email.send,
        "hash": settings.method.digest,
    }
