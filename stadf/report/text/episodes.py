"""Alerts, surges and their endings in plain words."""

from datetime import date
from typing import NamedTuple

from stadf.model.night import Change, SurgeChange
from stadf.model.records import Alert, Result, Surge
from stadf.report.text.formats import counted, level, p_equals, percent, price, spoken_day
from stadf.settings import AlertRule, SurgeRule


class Close(NamedTuple):
    """The last known close, which is older than the report when prices are stale."""

    day: date
    price: float


def open_alert(alert: Alert, result: Result, why: str, close: Close | None, rule: AlertRule) -> str:
    """Since when, how far the price has risen, how far it is off its peak, and how strong the evidence is."""
    age = (result.day - alert.opened).days
    since = f"In alert since {spoken_day(alert.opened)} ({counted(age, 'day')})."
    if not age:
        since = f"The alert opened on {spoken_day(alert.opened)}."
    return f"{since} {_run_up(alert, close, result.day)} {_evidence(result, why, rule)}"


def open_surge(surge: Surge, close: Close | None, today: date) -> str:
    age = (today - surge.opened).days
    since = f"In a surge since {spoken_day(surge.opened)} ({counted(age, 'day')})."
    return f"{since if age else f'The surge opened on {spoken_day(today)}.'} {_run_up(surge, close, today)}"


def start_of(episode: Alert | Surge) -> Close:
    """Where the rise is measured from."""
    if isinstance(episode, Alert):
        return Close(episode.runup_start, episode.runup_close)
    return Close(episode.low_day, episode.low_close)


def ended(change: Change | SurgeChange, close: Close | None, today: date, rule: AlertRule | SurgeRule) -> str:
    what, episode = ("alert", change.alert) if isinstance(change, Change) else ("surge", change.surge)
    subject, day = f"The {what} of {spoken_day(episode.opened)}", spoken_day(change.day)
    start = start_of(episode)
    if change.kind == "withdrawn":
        return (
            f"{subject} no longer stands: prices were revised, the settings changed, "
            "or the asset left the watchlist. This says nothing about its price."
        )
    lacking = "evidence of a rise" if isinstance(change, Change) else "a new high"
    endings = {
        "burst": f"burst on {day}, when the price closed {level(rule.burst_drop)} or more below its peak.",
        "faded": f"faded on {day}, after {counted(rule.fade_days, 'day')} without {lacking}.",
        "interrupted": f"was interrupted on {day}: its prices stopped or broke, so how it ended is unknown.",
    }
    text = (
        f"{subject} {endings[change.kind]} The price had risen "
        f"{percent(episode.peak_close / start.price - 1)} from {spoken_day(start.day)} "
        f"to a peak of {price(episode.peak_close)} on {spoken_day(episode.peak_day)}."
    )
    # After a redenomination the last close and the peak are in different units.
    if close is None or change.kind == "interrupted":
        return text
    return f"{text} {_at(close, today)} {_against_peak(close, episode, 'that peak')}."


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


def _strength(p: float, rule: AlertRule) -> str:
    if p > rule.fade_level:
        return "gone"
    grades = ((0.002, "very strong"), (0.01, "strong"), (0.05, "moderate"))
    return next((word for bound, word in grades if p <= bound), "weak")


def _run_up(episode: Alert | Surge, close: Close | None, today: date) -> str:
    start = start_of(episode)
    began = (
        f"since its {'run-up began on' if isinstance(episode, Alert) else 'low of'} {spoken_day(start.day)}"
    )
    peak = f"its peak of {spoken_day(episode.peak_day)}"
    if close is None:
        return f"The price had risen {percent(episode.peak_close / start.price - 1)} {began}, to {peak}."
    move = close.price / start.price - 1
    place = _against_peak(close, episode, peak if close.price < episode.peak_close else "its peak")
    return f"{_at(close, today)} {up_or_down(move)} {began}, and {place}."


def _at(close: Close, today: date) -> str:
    if close.day == today:
        return f"At {price(close.price)}, the price is"
    return f"At its last close, {price(close.price)} on {spoken_day(close.day)}, the price was"


def _against_peak(close: Close, episode: Alert | Surge, peak: str) -> str:
    return below(close.price / episode.peak_close - 1, peak)


def _evidence(result: Result, why: str, rule: AlertRule) -> str:
    if result.cause or result.p_live is None:
        return f"It could not be tested tonight. {why}"
    word, p = _strength(result.p_live, rule), f"live {p_equals(result.p_live)}"
    if word == "gone":
        nights = counted(rule.fade_days, "such night")
        return f"Tonight shows no evidence of a further rise ({p}); the alert fades after {nights} in a row."
    return f"Tonight's evidence is {word} ({p})."
