"""What `stadf test` shows, for one series or for several."""

from datetime import datetime
from pathlib import Path

from stadf.commands.analyse_panel import PanelTests
from stadf.commands.analyse_series import FileTests
from stadf.report.pages.file import render_file_page
from stadf.report.pages.file_links import link_sentences
from stadf.report.pages.panel import panel_sentence, render_panel_page
from stadf.report.text.formats import one_line, pvalue, statistic

from .terminal import print_table

_SCALES = {"log": "logs", "level": "levels"}


def print_results(found: FileTests | PanelTests) -> None:
    if isinstance(found, PanelTests):
        _print_panel(found)
    else:
        _print_tests(found)


def page_of(found: FileTests | PanelTests, file_name: str, home: Path) -> str:
    said = [found.reading, *found.caveats]
    if isinstance(found, PanelTests):
        logs = found.scale == "log"
        return render_panel_page(
            file_name, said, logs, found.members, found.panel, found.panel_note, home, found.links
        )
    return render_file_page(
        found.symbol, " ".join(said), found.prices, found.tested, found.results, home, found.bubbles
    )


def _print_tests(found: FileTests) -> None:
    first, last = found.prices.index[0].date(), found.prices.index[-1].date()
    print(one_line(found.reading))
    print(
        f"{one_line(found.symbol)}: {len(found.prices):,} {found.frequency} prices from {first} to {last}, "
        f"tested as {_SCALES[found.scale]}.\n"
    )
    rows = [
        (
            result.name,
            result.calibration,
            f"{result.span[0].date()} to {result.span[1].date()} {result.direction}" if result.span else "",
            statistic(result.statistic),
            statistic(result.critical_value(0.05)),
            pvalue(result.pvalue),
        )
        for result in found.results.values()
    ]
    print_table(("Test", "Null from", "Strongest span", "Statistic", "5% value", "p"), rows, text_columns=3)
    corrected = found.results["corrected_tadf"]
    move = "rise" if corrected.direction == "up" else "fall"
    print(
        f"Allowing for volatility and jumps, Corrected TADF finds an explosive {move} at the 5% level."
        if corrected.rejects()
        else "Allowing for volatility and jumps, Corrected TADF finds no explosive stretch at the 5% level."
    )
    if not (rise := found.rise):
        print(f"Live TADF finds no explosive rise under way on {last}.")
    elif rise.is_over:
        print(f"Live TADF rejects, but the rise from {_day(rise.start)} {rise.since_peak(_day)}.")
    else:
        since = f" It {rise.since_peak(_day)}." if rise.drop else ""
        print(f"Live TADF finds an explosive rise under way on {last}.{since}")
    for story in found.bubbles.stories(_day):
        print("", *story, sep="\n")


def _print_panel(found: PanelTests) -> None:
    print(one_line(found.reading))
    print(f"p-values of {len(found.members):,} series, tested as {_SCALES[found.scale]}.\n")
    tests = ("SADF", "GSADF", "STADF", "GSTADF", "Corrected", "Live")
    rows = [
        (
            one.symbol,
            one.finding,
            f"{one.figures['observations']:,}" if one.figures else "",
            *(pvalue(one.figures.get(f"p_{name.lower()}")) for name in tests),
        )
        for one in found.members
    ]
    print_table(("Series", "Finding", "Prices", *tests), rows, text_columns=2)
    for one in found.members:
        if one.note:
            print(one_line(f"{one.symbol} was not tested. {one.note}"))
    print(one_line(found.panel_note))
    if found.panel:
        print()
        rows = [
            (
                test.name,
                test.calibration,
                f"{_day(test.peak)} {test.direction}",
                statistic(test.statistic),
                statistic(test.critical_value(0.05)),
                pvalue(test.pvalue),
            )
            for test in found.panel.values()
        ]
        print_table(("Test", "Null from", "Strongest on", "Statistic", "5% value", "p"), rows, text_columns=3)
        print(panel_sentence(found.panel["panel_gstadf"], _day))
    for one in found.members:
        if stories := one.bubbles.stories(_day):
            print("", *(one_line(f"{one.symbol}: {' '.join(story)}") for story in stories), sep="\n")
    print("", *map(one_line, link_sentences(found.links, _day)), sep="\n")


def _day(moment: datetime) -> str:
    return str(moment.date())
