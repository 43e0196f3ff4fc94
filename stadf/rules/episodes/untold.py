"""The stages of an episode that a program which follows it has yet to hear of."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from stadf.model.episodes import EpisodeState

LifeStage = Literal["opened", "worsened", "ended"]


def untold_stages(
    states: Sequence[EpisodeState], told_step: int | None, since: date
) -> list[tuple[LifeStage, date, EpisodeState]]:
    """Each stage in order, with its day and the episode as it stood then. `states` are oldest first.

    `told_step` is the step last told, or None if the follower does not know the episode as open. It heard
    last on the day `since`. Of an unknown episode's past before then, it hears only that the episode is open.
    """
    latest = states[-1]
    stages: list[tuple[LifeStage, date, EpisodeState]] = []
    if told_step is None:
        if latest.closed and latest.closed <= since:
            return []
        earlier = [state for state in states if state.last_step <= since and state.step <= latest.step]
        opening = _still_open(earlier[-1] if earlier else states[0])
        stages.append(("opened", opening.opened, opening))
        told_step = opening.step
    for step in range(told_step + 1, latest.step + 1):
        if at_step := [state for state in states if state.step == step]:
            # A bad print may have seemed to take this step before.
            first = next(state for state in at_step if state.worsened == at_step[-1].worsened)
            stages.append(("worsened", first.last_step, _still_open(first)))
    if latest.closed:
        stages.append(("ended", latest.closed, latest))
    return stages


def _still_open(state: EpisodeState) -> EpisodeState:
    return state._replace(closed=None, outcome=None)
