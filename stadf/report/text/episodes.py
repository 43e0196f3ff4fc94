"""Episodes and their endings in plain words."""

from collections.abc import Callable, Collection
from datetime import date
from typing import Literal, NamedTuple

from stadf.model.episodes import ALERT, CRASH, DEPEG, RALLY, SURGE, EpisodeChange, EpisodeState, Outcome
from stadf.model.records import Result
from stadf.report.text import losses
from stadf.report.text.formats import counted, level, p_equals, percent, price, spoken_day
from stadf.report.text.tests_and_odds import strength
from stadf.settings import AlertRule, Method, SurgeRule


class Close(NamedTuple):
    """The last known close, which is older than the report when prices are stale."""

    day: date
    price: float


def open_alert(alert: EpisodeState, result: Result, why: str, close: Close | None, method: Method) -> str:
    """Since when, how far the price has risen, how far it is off its peak, and how strong the evidence is."""
    age = (result.day - alert.opened).days
    since = f"In alert since {spoken_day(alert.opened)} ({counted(age, 'day')})."
    if not age:
        since = f"The alert opened on {spoken_day(alert.opened)}."
    return f"{since} {_run_up(alert, close, result.day)} {_evidence(result, why, method)}"


def open_surge(surge: EpisodeState, close: Close | None, today: date) -> str:
    age = (today - surge.opened).days
    since = f"In a surge since {spoken_day(surge.opened)} ({counted(age, 'day')})."
    return f"{since if age else f'The surge opened on {spoken_day(today)}.'} {_run_up(surge, close, today)}"


def open_loss(episode: EpisodeState, close: Close | None, today: date, month: Collection[float]) -> str:
    """A crash, a rally or a depeg that is no news tonight. `month` spans the closes of the last 30 days."""
    since = f"In a {episode.kind} since {spoken_day(episode.opened)}."
    again = losses.second_move(episode, close.price, month) if close and close.day == today else ""
    return f"{since} {_course_of_loss(episode, close, today)} {again}".rstrip()


def describe(change: EpisodeChange, close: Close | None, today: date, method: Method) -> str:
    """One piece of news in full: what happened, and what the price has done."""
    episode, day, words = change.episode, spoken_day(change.day), WORDS[change.episode.kind]
    subject = f"The {episode.kind} of {spoken_day(episode.opened)}"
    match change.transition:
        case "withdrawn":
            return (
                f"{subject} no longer stands: prices were revised, the settings changed, "
                "or the asset left the watchlist. This says nothing about its price."
            )
        case "opened":
            text = f"The {episode.kind} opened on {day}."
        case "worsened":
            text = f"{subject} worsened on {day}."
        case "interrupted":
            text = f"{subject} was interrupted on {day}: "
            text += "its prices stopped or broke, so how it ended is unknown."
            # After a redenomination the last close and the peak are in different units.
            close = None
        case ending:
            text = f"{subject} {ending} on {day}, {words.why_ended(episode, method)}."
    return f"{text} {words.course(episode, close, today)}"


def _why_rise_ended(episode: EpisodeState, rule: AlertRule | SurgeRule, lacking: str) -> str:
    if episode.outcome is Outcome.BURST:
        return f"when the price closed {level(rule.burst_drop)} or more below its peak"
    return f"after {counted(rule.fade_days, 'day')} without {lacking}"


def _course_of_rise(episode: EpisodeState, close: Close | None, today: date) -> str:
    text = (
        f"The price had risen {percent(episode.peak_value / episode.start_value - 1)} "
        f"from {spoken_day(episode.start_day)} "
        f"to a peak of {price(episode.peak_value)} on {spoken_day(episode.peak_day)}."
    )
    return f"{text} {_at(close, today)} {_against_peak(close, episode, 'that peak')}." if close else text


def _course_of_loss(episode: EpisodeState, close: Close | None, today: date) -> str:
    if close is None or (episode.closed and close.day != episode.peak_day):
        return losses.furthest(episode)
    return f"{_at(close, today)} {losses.distance(episode, close.price)}."


class EpisodeWords(NamedTuple):
    """How one kind is worded.

    `noun` is what a subject line counts, and `shading` the style and the label of its days in a chart.
    `why_ended` completes a sentence such as "The surge faded on 3 May, ...". `course` tells of its move.
    """

    noun: str
    shading: tuple[Literal["rise", "fall"], str]
    why_ended: Callable[[EpisodeState, Method], str]
    course: Callable[[EpisodeState, Close | None, date], str]


# In the order in which a report takes them.
WORDS = {
    DEPEG: EpisodeWords(
        noun="depeg", shading=("fall", "depeg"), why_ended=losses.why_ended, course=_course_of_loss
    ),
    CRASH: EpisodeWords(
        noun="crash", shading=("fall", "crash"), why_ended=losses.why_ended, course=_course_of_loss
    ),
    RALLY: EpisodeWords(
        noun="rally", shading=("rise", "rally"), why_ended=losses.why_ended, course=_course_of_loss
    ),
    ALERT: EpisodeWords(
        noun="bubble alert",
        shading=("rise", "run-up"),
        why_ended=lambda alert, method: _why_rise_ended(alert, method.alerts, "evidence of a rise"),
        course=_course_of_rise,
    ),
    SURGE: EpisodeWords(
        noun="surge",
        shading=("rise", "surge"),
        why_ended=lambda surge, method: _why_rise_ended(surge, method.surges, "a new high"),
        course=_course_of_rise,
    ),
}


def rise_so_far(rise: float, off_peak: float) -> str:
    return f"The price is {up_or_down(rise)} since then, and {below(off_peak, 'its peak')}."


def up_or_down(move: float) -> str:
    return f"{'up' if move >= 0 else 'down'} {percent(abs(move))}"


def below(gap: float, peak: str) -> str:
    return (
        f"at {peak}" if abs(gap) < 0.0005 else f"{percent(abs(gap))} {'below' if gap < 0 else 'above'} {peak}"
    )


def past_rise(result: Result, off_peak: float) -> str:
    """The live test still sees a rise long after its top, since it only compares today with the start."""
    assert result.runup_start and result.peak_day
    return (
        f"The price rose from {spoken_day(result.runup_start)} to a peak on {spoken_day(result.peak_day)}, "
        f"and is now {percent(-off_peak)} below it. What is left of that rise is still more than volatility "
        f"explains (live {p_equals(result.p_live)})."
    )


def price_move(period: str, move: float) -> str:
    return f"{period} the price has {'risen' if move >= 0 else 'fallen'} {percent(abs(move))}."


def _run_up(episode: EpisodeState, close: Close | None, today: date) -> str:
    start = "run-up began on" if episode.kind == ALERT else "low of"
    began = f"since its {start} {spoken_day(episode.start_day)}"
    peak = f"its peak of {spoken_day(episode.peak_day)}"
    if close is None:
        return (
            f"The price had risen {percent(episode.peak_value / episode.start_value - 1)} {began}, to {peak}."
        )
    move = close.price / episode.start_value - 1
    place = _against_peak(close, episode, peak if close.price < episode.peak_value else "its peak")
    return f"{_at(close, today)} {up_or_down(move)} {began}, and {place}."


def _at(close: Close, today: date) -> str:
    if close.day == today:
        return f"At {price(close.price)}, the price is"
    return f"At its last close, {price(close.price)} on {spoken_day(close.day)}, the price was"


def _against_peak(close: Close, episode: EpisodeState, peak: str) -> str:
    return below(close.price / episode.peak_value - 1, peak)


def _evidence(result: Result, why: str, method: Method) -> str:
    if result.cause or result.p_live is None:
        return f"It could not be tested tonight. {why}"
    word, p = strength(result.p_live, method), f"live {p_equals(result.p_live)}"
    if word == "none":
        nights = counted(method.alerts.fade_days, "such night")
        return f"Tonight shows no evidence of a further rise ({p}); the alert fades after {nights} in a row."
    return f"Tonight's evidence is {word} ({p})."
