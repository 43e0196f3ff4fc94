"""Alerts and their endings in plain words."""

from datetime import date
from typing import NamedTuple

from stadf.report.formats import counted, level, p_equals, percent, price, spoken_day
from stadf.settings import AlertRule
from stadf.watch.night import Change
from stadf.watch.records import Alert, Result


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


def ended_alert(change: Change, close: Close | None, today: date, rule: AlertRule) -> str:
    alert = change.alert
    subject, day = f"The alert of {spoken_day(alert.opened)}", spoken_day(change.day)
    if change.kind == "withdrawn":
        return (
            f"{subject} no longer stands: prices were revised, the settings changed, "
            "or the asset left the watchlist. This says nothing about its price."
        )
    endings = {
        "burst": f"burst on {day}, when the price closed {level(rule.burst_drop)} or more below its peak.",
        "faded": f"faded on {day}, after {counted(rule.fade_days, 'day')} without evidence of a rise.",
        "interrupted": f"was interrupted on {day}: its prices stopped or broke, so how it ended is unknown.",
    }
    text = (
        f"{subject} {endings[change.kind]} The price had risen "
        f"{percent(alert.peak_close / alert.runup_close - 1)} from {spoken_day(alert.runup_start)} "
        f"to a peak of {price(alert.peak_close)} on {spoken_day(alert.peak_day)}."
    )
    # After a redenomination the last close and the peak are in different units.
    if close is None or change.kind == "interrupted":
        return text
    return f"{text} {_at(close, today)} {_against_peak(close, alert, 'that peak')}."


def rise_so_far(rise: float, off_peak: float) -> str:
    place = "at its peak" if off_peak > -0.0005 else f"{percent(-off_peak)} below its peak"
    return f"The price is {'up' if rise >= 0 else 'down'} {percent(abs(rise))} since then, and {place}."


def price_move(period: str, move: float) -> str:
    return f"{period} the price has {'risen' if move >= 0 else 'fallen'} {percent(abs(move))}."


def _strength(p: float, rule: AlertRule) -> str:
    if p > rule.fade_level:
        return "gone"
    grades = ((0.002, "very strong"), (0.01, "strong"), (0.05, "moderate"))
    return next((word for bound, word in grades if p <= bound), "weak")


def _run_up(alert: Alert, close: Close | None, today: date) -> str:
    began = f"since its run-up began on {spoken_day(alert.runup_start)}"
    peak = f"its peak of {spoken_day(alert.peak_day)}"
    if close is None:
        return f"The price had risen {percent(alert.peak_close / alert.runup_close - 1)} {began}, to {peak}."
    move = close.price / alert.runup_close - 1
    place = _against_peak(close, alert, peak if close.price < alert.peak_close else "its peak")
    return f"{_at(close, today)} {'up' if move >= 0 else 'down'} {percent(abs(move))} {began}, and {place}."


def _at(close: Close, today: date) -> str:
    if close.day == today:
        return f"At {price(close.price)}, the price is"
    return f"At its last close, {price(close.price)} on {spoken_day(close.day)}, the price was"


def _against_peak(close: Close, alert: Alert, peak: str) -> str:
    gap = close.price / alert.peak_close - 1
    if abs(gap) < 0.0005:
        return f"at {peak}"
    return f"{percent(abs(gap))} {'below' if gap < 0 else 'above'} {peak}"


def _evidence(result: Result, why: str, rule: AlertRule) -> str:
    if result.cause or result.p_live is None:
        return f"It could not be tested tonight. {why}"
    word, p = _strength(result.p_live, rule), f"live {p_equals(result.p_live)}"
    if word == "gone":
        nights = counted(rule.fade_days, "such night")
        return f"Tonight shows no evidence of a further rise ({p}); the alert fades after {nights} in a row."
    return f"Tonight's evidence is {word} ({p})."
