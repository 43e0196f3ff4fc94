"""The words for decisions, and for the episodes that they are about."""

from stadf.model.decisions import Decision
from stadf.report.text.formats import one_line, spoken_day
from stadf.store.record.episode_list import EpisodeLine


def episode_title(line: EpisodeLine) -> str:
    """As in "the alert of 3 May 2021 on binance:BTC/USDT"."""
    return (
        f"the {line.kind} of {spoken_day(line.opened)} on {one_line(line.asset or f'the book {line.book}')}"
    )


def for_whom(decision: Decision) -> str:
    return f"the book {decision.book}" if decision.book else "the firm"


def in_force(decision: Decision) -> str:
    lapse = f", or after {spoken_day(decision.until)}" if decision.until else ""
    return f"It speaks again when it worsens or ends, or when the position in it doubles{lapse}."
