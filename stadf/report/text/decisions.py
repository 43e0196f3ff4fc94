"""The words for decisions, and for the episodes that they are about."""

from stadf.model.decisions import Decision
from stadf.report.text.formats import one_line, spoken_day
from stadf.report.text.risk.limits import limit_subject
from stadf.store.record.episode_list import EpisodeLine

# Why an acknowledged episode speaks again, other than by news of its own.
WOKEN = {"doubled": "position doubled", "lapsed": "decision lapsed"}


def episode_owner(line: EpisodeLine) -> str:
    """Its asset, or else what a book's limit is on."""
    return one_line(line.asset) if line.asset else f"{limit_subject(line.subject)} in {line.book}"


def episode_title(line: EpisodeLine) -> str:
    """As in "the alert of 3 May 2021 on binance:BTC/USDT"."""
    return f"the {line.kind} of {spoken_day(line.opened)} on {episode_owner(line)}"


def for_whom(decision: Decision) -> str:
    return f"the book {decision.book}" if decision.book else "the firm"


def in_force(decision: Decision) -> str:
    lapse = f", or after {spoken_day(decision.until)}" if decision.until else ""
    return f"It speaks again when it worsens or ends, or when the position in it doubles{lapse}."
