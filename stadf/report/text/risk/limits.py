"""A book's limits and their breaches in words. They hold shares, and never an amount."""

from stadf.model.episodes import EpisodeChange, EpisodeState
from stadf.model.risk import FLAGGED_SHARE, NO_COIN, VAR
from stadf.report.text.formats import level, spoken_day
from stadf.report.text.risk.sentences import coin_name

_SUBJECTS = {VAR: "value-at-risk", FLAGGED_SHARE: "flagged share", NO_COIN: "any one coin"}
NEWS_LABELS = {
    "opened": "Limit breached",
    "recovered": "Back within the limit",
    "interrupted": "Limit removed",
    "withdrawn": "Limit breach withdrawn",
}


def limit_subject(subject: str | None) -> str:
    return _SUBJECTS.get(subject or "") or coin_name(subject or "")


def breach_name(episode: EpisodeState, *, with_book: bool) -> str:
    return f"{limit_subject(episode.subject)}{f' in {episode.book}' if with_book else ''}"


def breach_news(change: EpisodeChange, *, with_book: bool) -> str:
    """As in "DOGE (35.2% against 30%)"."""
    episode = change.episode
    name, size = breach_name(episode, with_book=with_book), f"{episode.peak_value:.1%}"
    if change.transition != "opened":
        return name
    reach = "up to " * (episode.peak_day > episode.opened)
    return f"{name} ({reach}{size} against {level(episode.start_value)})"


def still_breached(episode: EpisodeState, *, with_book: bool) -> str:
    return f"{breach_name(episode, with_book=with_book)} (since {spoken_day(episode.opened)})"
