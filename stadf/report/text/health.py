"""The words for the health of the job."""

from stadf.queries.health import Freshness, Trouble
from stadf.store.runs import CRASH_PROBLEM, Run

_TROUBLES = {
    Trouble.NEVER_RAN: "No night has run yet. Start one with `stadf run`.",
    Trouble.FAILED: "The night of {last} failed. {problem} `stadf run` tries again.",
    Trouble.OVERDUE: (
        "The night of {due} is overdue: its run is still going. If it makes no progress, stop it."
    ),
    Trouble.MISSING: (
        "The night of {due} is missing; the last one was {last}. `stadf run` catches up. Check the scheduler."
    ),
}


def trouble_in_words(health: Freshness) -> str:
    """What is wrong and what to do about it, or nothing if all is well."""
    if health.trouble is None:
        return ""
    night = health.last_night
    problem = (night and run_problem(night)) or "Its operator can see why."
    return _TROUBLES[health.trouble].format(due=health.due, last=night and night.last_day, problem=problem)


def run_problem(run: Run) -> str | None:
    """A killed run could not record its own problem."""
    return CRASH_PROBLEM if run.state == "crashed" else run.problem
