"""Crashes, rallies and depegs in plain words."""

from collections.abc import Collection

from stadf.market.names import quote_of
from stadf.model.episodes import CRASH, DEPEG, EpisodeState
from stadf.model.night import AssetDay
from stadf.report.text.formats import counted, level, percent, price, spoken_day
from stadf.rules.episodes.depegs import RECOVERY_CLOSES, recovery_band
from stadf.settings import Method


def distance(episode: EpisodeState, close: float) -> str:
    """Such as "61% below its high of 4 Apr 2022", or "3.4% below its peg of 1.000"."""
    move = close / episode.start_value - 1
    side = "below" if move < 0 else "above"
    if episode.kind == DEPEG:
        size = f"{abs(move):.1%}" if abs(move) < 0.1 else percent(abs(move))
        return f"{size} {side} its peg of {price(episode.start_value)}"
    start = "high" if episode.kind == CRASH else "low"
    return f"{percent(abs(move))} {side} its {start} of {spoken_day(episode.start_day)}"


def second_move(episode: EpisodeState, close: float, month: Collection[float]) -> str:
    """The price may have passed its old level and turned again, which `distance` alone would understate."""
    if episode.kind == DEPEG or not month:
        return ""
    extreme = (max if episode.kind == CRASH else min)(episode.start_value, close, *month)
    if extreme in (episode.start_value, close):
        return ""
    side = "below its highest" if episode.kind == CRASH else "above its lowest"
    return f"It is {percent(abs(close / extreme - 1))} {side} close of the last 30 days."


def furthest(episode: EpisodeState) -> str:
    day, place = spoken_day(episode.peak_day), distance(episode, episode.peak_value)
    return f"At its furthest, {price(episode.peak_value)} on {day}, the price was {place}."


def why_ended(episode: EpisodeState, method: Method) -> str:
    if episode.kind == DEPEG:
        return f"after {RECOVERY_CLOSES} closes within {level(recovery_band(method.losses))} of its peg"
    extreme = "low" if episode.kind == CRASH else "high"
    return f"after {counted(method.losses.days, 'day')} without a new {extreme}"


def which_peg(entry: AssetDay) -> str:
    """What to add to the depeg of a pair of two pegs, unless its own coin is known to have moved."""
    coin, quote = entry.coin, quote_of(entry.asset)
    if entry.moved_peg is None:
        return f"Either {coin} or {quote} may have moved: no third watched price tells which."
    return "" if entry.moved_peg == coin else f"Other prices show that {quote} has moved, and not {coin}."
