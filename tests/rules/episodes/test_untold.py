from datetime import date, timedelta

import pytest

from stadf.model.episodes import CRASH, EpisodeState, Outcome
from stadf.rules.episodes.untold import untold_stages


def day(number):
    return date(2024, 1, 1) + timedelta(number)


OPENED = EpisodeState(CRASH, day(1), day(0), 100, day(1), 70)
LOWER = OPENED._replace(peak_day=day(2), peak_value=60)
WORSE = OPENED._replace(step=1, worsened=day(3))
WORST = OPENED._replace(step=2, worsened=day(5))
LIFE = [OPENED, LOWER, WORSE, WORST, WORST.ended(day(7), Outcome.FADED)]


def stages(states, told_step, since):
    return [(stage, (when - day(0)).days) for stage, when, _ in untold_stages(states, told_step, day(since))]


@pytest.mark.parametrize(
    ("told_step", "since", "wanted"),
    [
        (None, 0, [("opened", 1), ("worsened", 3), ("worsened", 5), ("ended", 7)]),
        (None, 4, [("opened", 1), ("worsened", 5), ("ended", 7)]),
        (1, 4, [("worsened", 5), ("ended", 7)]),
        (2, 9, [("ended", 7)]),
        (None, 7, []),
    ],
)
def test_each_untold_stage_comes_once_and_in_order(told_step, since, wanted):
    assert stages(LIFE, told_step, since) == wanted


def test_each_stage_has_the_episode_as_it_stood():
    assert [state for _, _, state in untold_stages(LIFE, None, day(0))] == [OPENED, WORSE, WORST, LIFE[-1]]
    assert untold_stages(LIFE, None, day(6))[0][2] == WORST


def test_a_step_that_a_bad_print_took_is_not_told():
    assert stages([OPENED, WORSE, OPENED], 0, 2) == []
    assert stages([OPENED, WORSE, OPENED, WORSE._replace(worsened=day(6))], 0, 2) == [("worsened", 6)]
