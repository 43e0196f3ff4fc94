"""Read a book against its limits, and follow each breach as an episode."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from stadf.model.books import FLAGGED, BookDay
from stadf.model.episodes import LIMIT, EpisodeReplay, EpisodeState, Outcome
from stadf.model.risk import FLAGGED_SHARE, NO_COIN, VAR, LimitReading, RiskFigures
from stadf.rules.episodes.replay import EpisodeLog
from stadf.settings.risk import RiskLimits

# A breach ends only below this part of its limit, so that a share near the limit does not flap.
SLACK = 0.9


def read_limits(book: BookDay, figures: RiskFigures | None, limits: RiskLimits) -> tuple[LimitReading, ...]:
    """Of the coins, it reads the largest and any other near the limit. The book's own currency is no coin."""
    sizes: dict[str, float] = defaultdict(float)
    flagged = 0.0
    for position in book.positions:
        if position.value and position.currency == book.currency and position.coin != book.currency:
            sizes[position.coin] += abs(position.value) / book.gross
            flagged += abs(position.value) / book.gross if position.flag in FLAGGED else 0
    # A book that has positions but no value is unknown, and not within its limits.
    known = book.gross > 0 or not any(position.side for position in book.positions)
    found = []
    if limits.var:
        var = figures.var_95 / book.gross if figures else 0.0 if known and not book.gross else None
        found.append(LimitReading(VAR, var, limits.var))
    if limits.flagged:
        found.append(LimitReading(FLAGGED_SHARE, flagged if known else None, limits.flagged))
    if limit := limits.coin:
        ranked = sorted(sizes.items(), key=lambda pair: -pair[1])
        near = [(coin, share) for coin, share in ranked if share >= SLACK * limit] or ranked[:1]
        found += [LimitReading(coin, share, limit) for coin, share in near]
        unvalued = {one.coin for one in book.positions if one.side} - sizes.keys() - {book.currency}
        found += [LimitReading(coin, None, limit) for coin in sorted(unvalued - dict(near).keys())]
        # A book with no coin still reads the limit, which ends the breach of a coin that was sold.
        found += [] if near or unvalued else [LimitReading(NO_COIN, 0.0, limit)]
    return tuple(found)


def replay_limits(
    book: str, nights: Mapping[date, Sequence[LimitReading]], known: Collection[str], last: date
) -> list[EpisodeReplay]:
    """Apply the rule to every night up to `last`, for each subject that is in breach or `known`."""
    breached = {
        one.subject for readings in nights.values() for one in readings if (one.share or 0) > one.limit
    }
    return [
        EpisodeReplay(
            LIMIT, date.min, last, _follow(book, subject, nights).versions, book=book, subject=subject
        )
        for subject in sorted(breached.union(known))
    ]


def _follow(book: str, subject: str, nights: Mapping[date, Sequence[LimitReading]]) -> EpisodeLog:
    """An episode starts from the limit, and its peak is the highest share."""
    log = EpisodeLog()
    ended: tuple[EpisodeState, ...] = ()
    current: EpisodeState | None = None
    for day, readings in nights.items():
        reading = next((one for one in readings if one.subject == subject), None)
        if current and (outcome := _ending(subject, reading, readings)):
            ended, current = (*ended, current.ended(day, outcome)), None
        elif reading and reading.share is not None:
            if current and reading.share > current.peak_value:
                current = current._replace(peak_day=day, peak_value=reading.share)
            elif not current and reading.share > reading.limit:
                current = EpisodeState(
                    LIMIT, day, day, reading.limit, day, reading.share, book=book, subject=subject
                )
        log.record(day, ended, current)
    return log


def _ending(subject: str, reading: LimitReading | None, readings: Sequence[LimitReading]) -> Outcome | None:
    """A night without the figure ends nothing. A limit that is no longer read interrupts its breach."""
    if reading:
        is_back = reading.share is not None and reading.share < SLACK * reading.limit
        return Outcome.RECOVERED if is_back else None
    coins_read = any(one.subject not in (VAR, FLAGGED_SHARE) for one in readings)
    return Outcome.RECOVERED if coins_read and subject not in (VAR, FLAGGED_SHARE) else Outcome.INTERRUPTED
