"""When a decision keeps an episode quiet."""

from datetime import UTC, datetime

import pytest

from stadf.model.books import BookDay, BookPosition
from stadf.model.decisions import Decision
from stadf.model.episodes import EpisodeState
from stadf.rules.acknowledged import DecisionJudge
from tests.support.made_up_prices import day

CRASH = EpisodeState("crash", day(1), day(0), 100, day(1), 60, id="crash-a")


def book(name, quantity, price=1.0):
    position = BookPosition(coin="BTC", quantity=quantity, value=quantity * price)
    return BookDay(name=name, day=day(9), positions=(position,))


def decided(number=1, book=None, until=None, on=5, step=0, episode="crash-a"):
    return Decision(
        episode, book, "Ann", datetime.now(UTC), "hold", until and day(until), number, day(on), step
    )


def statuses(decisions, books=None, episodes=(("binance:BTC/USDT", CRASH),), then=None):
    amounts = {one.id: {"alpha": 10, "beta": 10} if then is None else then for one in decisions}
    judge = DecisionJudge(
        day=day(9), books=books or [book("alpha", 10)], decisions=decisions, amounts=amounts
    )
    return [(status.state, status.since) for status in judge.statuses(episodes)]


@pytest.mark.parametrize(
    ("decisions", "expected"),
    [
        ([], ("undecided", day(1))),
        ([decided()], ("quiet", None)),
        ([decided(until=9)], ("quiet", None)),
        ([decided(until=8)], ("lapsed", day(9))),
        ([decided(until=6), decided(2, on=7)], ("quiet", None)),
        ([decided(), decided(2, on=6, until=6)], ("lapsed", day(7))),
        ([decided(on=10)], ("undecided", day(1))),
        ([decided(book="beta")], ("undecided", day(1))),
        ([decided(episode="crash-earlier")], ("undecided", day(1))),
    ],
)
def test_the_latest_decision_that_applies_speaks(decisions, expected):
    assert statuses(decisions) == [expected]


@pytest.mark.parametrize(
    ("now", "then", "state"),
    [
        (book("alpha", 19.9), {"alpha": 10}, "quiet"),
        (book("alpha", 10, price=5), {"alpha": 10}, "quiet"),
        (book("alpha", 20), {"alpha": 10}, "doubled"),
        (book("alpha", 1), {"alpha": 0}, "doubled"),
        (book("alpha", 1), {"alpha": -10}, "doubled"),
        (book("alpha", 1), {"beta": 10}, "doubled"),
        (book("alpha", 50), {}, "quiet"),
    ],
)
def test_a_position_speaks_when_it_doubles_in_coins(now, then, state):
    assert statuses([decided()], [now], then=then) == [(state, None)]


@pytest.mark.parametrize(
    ("worsened", "step", "state"), [(4, 1, "quiet"), (5, 1, "quiet"), (5, 0, "worsened"), (6, 1, "worsened")]
)
def test_only_a_step_that_was_not_known_speaks(worsened, step, state):
    episodes = [("binance:BTC/USDT", CRASH.worsened_on(day(worsened)))]
    assert statuses([decided(step=step)], episodes=episodes)[0][0] == state


def test_the_firm_hears_until_every_book_that_it_hurts_has_decided():
    books = [book("alpha", 10), book("beta", 10), book("short", -10)]
    assert statuses([decided(book="alpha")], books) == [("undecided", day(1))]
    assert statuses([decided(book="alpha"), decided(2, book="beta")], books) == [("quiet", None)]
    assert statuses([], [book("short", -10)]) == []


def test_one_decision_covers_the_coin_on_every_exchange():
    episodes = [("kraken:BTC/USD", CRASH._replace(id="crash-b", opened=day(0))), ("binance:BTC/USDT", CRASH)]
    assert statuses([decided()], episodes=episodes) == [("quiet", None)]
