"""One coin's day in plain words, for `stadf show` and the desk."""

from collections.abc import Sequence

from stadf.model.books import BookPosition
from stadf.model.episodes import ALERT, DEPEG, LOSSES, EpisodeState
from stadf.model.night import AssetDay
from stadf.model.records import Status
from stadf.queries.coin import CoinDay
from stadf.report.text import episodes, losses, tests_and_odds
from stadf.report.text.formats import (
    counted,
    level,
    money,
    ordinal,
    p_equals,
    percent,
    price,
    sentence,
    spoken_day,
)
from stadf.report.text.reasons import in_words
from stadf.rules.episodes.triggers import Trigger
from stadf.settings import Method

_WOULD = {"opened": "opens", "worsened": "worsens", "burst": "bursts"}
_UNVALUED = {
    "unwatched": "nothing watches it",
    "no-close": "it has no close",
    "other-form": "only another form of it has a price",
    "break": "its prices have broken since the quantity last changed",
}


def without_verdict(coin: CoinDay) -> str:
    return (
        f"{coin.coin} was not watched on this day, so its risk is unknown. "
        f"Watch one of its pairs, or judge a stored one with `stadf backfill --from {coin.day} --asset PAIR`."
    )


def last_close(entry: AssetDay) -> episodes.Close | None:
    if not (entry.detail and len(entry.detail.prices.days)):
        return None
    return episodes.Close(entry.detail.prices.days[-1].item(), float(entry.detail.prices.closes[-1]))


def close_and_moves(entry: AssetDay) -> str:
    """Such as "30.29: down 53% in a day, and down 69% in 30 days"."""
    if entry.result.close is None:
        last = last_close(entry)
        return f"None. The last was {price(last.price)}, on {spoken_day(last.day)}." if last else "None."
    periods = zip(entry.returns, ("a day", "30 days"), strict=True)
    moves = [f"{episodes.up_or_down(move)} in {period}" for move, period in periods if move is not None]
    return f"{price(entry.result.close)}{': ' * bool(moves)}{', and '.join(moves)}."


def statuses(entry: AssetDay) -> list[str]:
    """Each window's status with its reason."""
    if entry.life == "not yet listed":
        return ["Not yet listed."]
    return [
        f"{result.status.capitalize()}{f' over {result.window} days' * bool(entry.results[1:])}. "
        + sentence(in_words(result.reason))
        for result in entry.results
    ]


def open_episodes(entry: AssetDay) -> list[str]:
    """A sentence for each open surge or loss. The status tells of an alert."""
    close, day = last_close(entry), entry.result.day
    found = [
        episodes.open_loss(entry.episodes[kind], close, day, entry.month_range)
        if kind in LOSSES
        else episodes.open_surge(entry.episodes[kind], close, day)
        for kind in episodes.WORDS
        if kind in entry.episodes and kind != ALERT
    ]
    return [*found, doubt] if DEPEG in entry.episodes and (doubt := losses.which_peg(entry)) else found


def odds_and_rank(coin: CoinDay, entry: AssetDay) -> str:
    text = tests_and_odds.odds_sentence(entry)
    if entry.fall_odds is None or not coin.odds_rank or coin.odds_rank.among < 2:
        return text
    place, among = coin.odds_rank
    return f"{text} {coin.coin} is {ordinal(place)} of {among:,} coins, from the highest odds down."


def distances(entry: AssetDay, triggers: Sequence[Trigger], method: Method) -> list[str]:
    """What it would take for each kind of episode to open, worsen or end."""
    found = [_distance_to_alert(entry, method)] if entry.result.p_live is not None else []
    for kind, transition, close, move in triggers:
        if kind == DEPEG and transition == "opened":
            where = "beyond"
        else:
            where = "at or below" if move < 0 else "at or above"
        found.append(
            f"{'A' if transition == 'opened' else 'The'} {kind} {_WOULD[transition]} on a close {where} "
            f"{price(close)} ({percent(move, signed=True)})."
        )
    return found


def _distance_to_alert(entry: AssetDay, method: Method) -> str:
    p_live, rule = entry.result.p_live, method.alerts
    assert p_live is not None
    tonight = (
        f"Evidence of an explosive rise: {tests_and_odds.strength(p_live, method)} (live {p_equals(p_live)})."
    )
    if ALERT in entry.episodes:
        return f"{tonight} The alert fades after {counted(rule.fade_days, 'day')} above {rule.fade_level:g}."
    # A watch can also rest on an earlier stretch, whatever tonight's live p is.
    watch = "" if entry.result.status is Status.WATCH else f" A watch needs {method.level:g} or less."
    return (
        f"{tonight}{watch} An alert needs {rule.open_level:g} or less on "
        f"{counted(rule.open_days, 'day')} running, within {level(rule.near_peak)} of the peak."
    )


def episode_cells(episode: EpisodeState) -> tuple[str, ...]:
    """Its id, opening, end, and furthest move."""
    ending = f"{episode.outcome} {episode.closed}" if episode.closed else "open"
    worse = f", worse on {episode.worsened}" if episode.worsened and not episode.closed else ""
    move = percent(episode.peak_value / episode.start_value - 1, signed=True)
    return episode.id, str(episode.opened), ending + worse, move


def position_in_words(positions: Sequence[BookPosition]) -> str:
    """Such as "Long 100,000, worth 3,029,000 USDT"."""
    return "; ".join(map(_position, positions)) + "." if positions else "Not held."


def _position(position: BookPosition) -> str:
    if position.side is None:
        return "Fully hedged"
    held = position.side.capitalize()
    if position.quantity:
        held += f" {abs(position.quantity):,.10g} {position.form or position.coin}"
    if position.value is None:
        return f"{held}, with no value because {_UNVALUED[position.basis]}"
    return f"{held}, worth {money(abs(position.value), position.currency)}"
