"""The summary, the panel tests and the linked bubbles of a file that holds several series."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from stadf.commands.analyse_links import Bubbling, compare_bubbles
from stadf.commands.analyse_series import Chosen, Scale, flips_for
from stadf.errors import InputError
from stadf.report.pages.file_bubble_dates import LEVEL, date_series, rise_from
from stadf.report.pages.file_links import LinkedPair
from stadf.report.pages.panel import Member
from stadf.report.text.formats import counted, names
from stadf.stats.api import live_tadf
from stadf.stats.errors import OptionError, SampleError
from stadf.stats.methods.panel import panel_gsadf, panel_gstadf
from stadf.stats.methods.summary import summary
from stadf.stats.results.display import plain
from stadf.stats.results.panel_test import PanelTest
from stadf.stats.validate.options import Lags


@dataclass(frozen=True)
class PanelTests:
    """`panel` is empty if the series cannot be tested together. `panel_note` says what it covers, or why."""

    reading: str
    scale: str
    members: list[Member]
    panel: dict[str, PanelTest]
    panel_note: str
    caveats: list[str]
    links: list[LinkedPair]

    def to_dict(self) -> dict[str, Any]:
        return {
            "reading": self.reading,
            "scale": self.scale,
            "caveats": self.caveats,
            "summary": [_record(member) for member in self.members],
            "panel": {name: result.to_dict() for name, result in self.panel.items()},
            "panel_note": self.panel_note,
            "cobubbles": [pair.to_dict() for pair in self.links],
        }


def run_panel_tests(
    chosen: list[Chosen], reading: str, scale: Scale, min_window: int | None, lags: Lags
) -> PanelTests:
    options: dict[str, Any] = {"min_window": min_window, "lags": lags}
    members = [_member(one, flips_for(scale), options) for one in chosen]
    tested = [one for one, member in zip(chosen, members, strict=True) if member.figures]
    if not tested:
        raise InputError(f"No series can be tested. {members[0].symbol}: {members[0].note}")
    panel, note = _panel(tested, flips_for(scale), options)
    if panel and (untested := [member.symbol for member in members if not member.figures]):
        note += f" Left out, as untested: {names(untested, 8)}."
    caveats = [f"{one.symbol}: {caveat}" for one in chosen for caveat in one.caveats]
    links = compare_bubbles(
        [Bubbling(one, member.bubbles.rises) for one, member in zip(chosen, members, strict=True)]
    )
    return PanelTests(
        reading=reading,
        scale=scale,
        members=members,
        panel=panel,
        panel_note=note,
        caveats=caveats,
        links=links,
    )


def _member(one: Chosen, flips: Literal["sign-flip", "log-sign-flip"], options: dict[str, Any]) -> Member:
    """Over its own days, so that its figures are those that --symbol gives."""
    if one.prices.empty:
        return Member(one.symbol, note="It has no price on those days.")
    if len(one.prices) > 1 and one.prices.min() == one.prices.max():
        return Member(one.symbol, note=f"Its price is constant at {one.prices.iloc[0]:g}.")
    try:
        row = summary(one.tested, flips=flips, **options).to_dict("records")[0]
    except (SampleError, OptionError) as error:
        return Member(one.symbol, note=str(error).partition(f"Column {one.symbol!r}: ")[2] or str(error))
    figures = {str(key): value for key, value in row.items() if key != "note"}
    rise = None
    if row["p_live"] <= LEVEL and (span := live_tadf(one.tested, calibration=flips, **options).span):
        rise = rise_from(span[0], one.prices, row["retraced"])
    bubbles = date_series(
        one.prices, one.tested, one.frequency, figures, row["direction"], flips=flips, **options
    )
    return Member(one.symbol, figures, rise, bubbles)


def _panel(
    tested: list[Chosen], flips: Literal["sign-flip", "log-sign-flip"], options: dict[str, Any]
) -> tuple[dict[str, PanelTest], str]:
    if len(tested) == 1:
        return {}, f"There is no panel test, as only {tested[0].symbol} could be tested."
    every = pd.concat([one.tested for one in tested], axis=1, sort=True)
    frame, shortest = every.dropna(), min(tested, key=lambda one: len(one.tested)).symbol
    remedy = f"{shortest} has the fewest prices; choose the series with --price-column, or remove it."
    try:
        panel = {
            "panel_gsadf": panel_gsadf(frame, **options),
            "panel_gstadf": panel_gstadf(frame, calibration=flips, **options),
        }
    except (SampleError, OptionError) as error:
        why = f"they share {counted(len(frame), 'date')}. {remedy}" if len(frame) < len(every) else error
        return {}, f"The series cannot be tested as a panel: {why}"
    first, last = frame.index[0].date(), frame.index[-1].date()
    note = f"The panel has {len(tested):,} series on {len(frame):,} dates from {first} to {last}."
    if lost := len(every) - len(frame):
        note += f" It leaves out {counted(lost, 'date')} that some series lack; {shortest} has the fewest."
    return panel, note


def _record(member: Member) -> dict[str, Any]:
    return {
        "symbol": member.symbol,
        **plain(member.figures, True),
        "finding": member.finding,
        "rise_under_way": member.is_rising,
        **member.bubbles.to_dict(),
        "note": member.note or None,
    }
