"""What became of each night of a period."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.messages import MessageLine
from stadf.model.records import Status
from stadf.model.spans import Span
from stadf.store.market import load_market_days
from stadf.store.reports import reported_markets
from stadf.store.runs import Run, first_night, nights_in

# "quiet": it had no news, so no mail was due. "unreported": it ran, but made no report for these readers.
# "early": it lies before the home's first night, so it can only have been backfilled.
NightOutcome = Literal["mailed", "quiet", "undelivered", "unreported", "failed", "missed", "early"]


@dataclass(frozen=True, kw_only=True)
class ReviewedNight:
    """`market` is the status that was reported, or else the stored one. `failures` counts failed attempts.

    `problem` is that of the last run that had one. Only the firm is given it, since it may name any book.
    """

    day: date
    outcome: NightOutcome
    failures: int
    problem: str | None
    market: Status | None
    index: float | None
    messages: tuple[MessageLine, ...]


def review_nights(
    connection: Connection,
    config_id: int,
    span: Span,
    readers: Audience,
    messages: Sequence[MessageLine],
    *,
    with_problems: bool,
) -> tuple[ReviewedNight, ...]:
    """`readers` are those whose reports count, and `messages` their mails, oldest first."""
    runs, mails = defaultdict(list), defaultdict(list)
    for run in nights_in(connection, span):
        runs[run.last_day].append(run)
    for line in messages:
        mails[line.day].append(line)
    stored = {line.day: line for line in load_market_days(connection, config_id, span)}
    reported, start = reported_markets(connection, span, readers), first_night(connection) or date.max
    return tuple(
        ReviewedNight(
            day=day,
            outcome=_outcome(runs[day], mails[day], is_reported=day in reported, is_early=day < start),
            failures=sum(run.state in ("failed", "crashed") for run in runs[day]),
            problem=next((run.problem for run in runs[day][::-1] if run.problem and with_problems), None),
            market=reported.get(day) or (stored[day].status if day in stored else None),
            index=stored[day].level if day in stored else None,
            messages=tuple(mails[day]),
        )
        for day in span.days()
    )


def _outcome(
    runs: Sequence[Run], mails: Sequence[MessageLine], *, is_reported: bool, is_early: bool
) -> NightOutcome:
    if reports := [line for line in mails if line.kind == "report"]:
        return "mailed" if any(line.sent_at for line in reports) else "undelivered"
    if is_reported:
        return "quiet"
    if any(run.state in ("done", "partial") for run in runs):
        return "unreported"
    return "failed" if runs or mails else "early" if is_early else "missed"
