"""A book's risk in full, as tables of text that a page and the terminal both show."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from stadf.books.risk.limits import SLACK
from stadf.model.risk import BookBacktest, RiskDay, ScenarioLoss
from stadf.report.text.formats import (
    MISSING,
    counted,
    level,
    money,
    names,
    one_line,
    percent,
    pvalue,
    spoken_day,
)
from stadf.report.text.risk import sentences
from stadf.report.text.risk.limits import limit_subject
from stadf.report.text.risk.sentences import backfill_for, coin_name, left_out_list, left_out_notes, share_of
from stadf.stats.risk.backtest import BreachCount
from stadf.stats.risk.simulation import WINDOW

_MOST_NAMES = 8
_SPANS = {1: "day", 7: "week", 30: "month"}
_KUPIEC = "Kupiec's p is small when the breaches are too many, or too few, for the level."


@dataclass(frozen=True)
class RiskRow:
    """`detail` belongs with the name, and `cells` are the figures."""

    name: str
    cells: Sequence[str]
    detail: str = ""


@dataclass(frozen=True, kw_only=True)
class RiskTable:
    """The first heading is that of the rows' names. A table may have notes and no rows."""

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[RiskRow] = ()
    notes: Sequence[str] = ()


def figures_table(risk: RiskDay) -> RiskTable:
    notes = left_out_notes(risk.left_out)
    if not (figures := risk.figures):
        return RiskTable(
            title="What it could lose", notes=[sentences.bad_day(risk) or "Nothing is held.", *notes]
        )
    if risk.pegs:
        notes.append(f"These figures ignore a depeg of {_some(risk.pegs)}.")
    if figures.days:
        notes.append(f"They rest on {counted(figures.days, 'stored day')}, scaled to today's volatility.")
    if 0 < figures.days < 0.95 * WINDOW:
        notes[-1] += f" They are meant for {WINDOW}: `{backfill_for(risk.day)}` fetches more."
    lines = (
        ("One day, 95%", figures.var_95, "Value-at-risk: passed on 1 day in 20."),
        ("One day, 99%", figures.var_99, "Value-at-risk: passed on 1 day in 100."),
        ("Expected shortfall, 95%", figures.shortfall_95, "The mean loss on the worst day in 20."),
        ("30 days, 95%, rough", figures.var_95_30d, "Value-at-risk, with nothing rebalanced."),
    )
    rows = [RiskRow(name, [money(loss), share_of(loss, risk)], detail) for name, loss, detail in lines]
    return RiskTable(
        title="What it could lose", headings=_loss_headings("Figure", risk), rows=rows, notes=notes
    )


def contributions_table(risk: RiskDay) -> RiskTable:
    parts = risk.figures.contributions if risk.figures else ()
    whole = risk.figures.shortfall_95 if risk.figures else 0
    rows = [
        RiskRow(
            coin_name(one.coin),
            [money(one.value), money(one.shortfall), percent(one.shortfall / whole if whole > 0 else None)],
        )
        for one in parts
    ]
    notes = ["The parts add up to the expected shortfall. A hedge's is negative."] * bool(parts)
    if borrowers := sorted((one for one in parts if one.borrowed_days), key=lambda one: -one.borrowed_days):
        listed = [f"{coin_name(one.coin)} ({one.borrowed_days})" for one in borrowers]
        notes.append(f"Days borrowed from other coins: {names(listed, _MOST_NAMES)}.")
    if parts and risk.left_out:
        notes.append(f"Left out: {left_out_list(risk.left_out, _MOST_NAMES)}.")
    return RiskTable(
        title="Most at stake", headings=("Coin", "Held", "Shortfall", "Share"), rows=rows, notes=notes
    )


def scenarios_table(risk: RiskDay) -> RiskTable:
    rows = [
        RiskRow(
            _scenario_name(one),
            [MISSING] * 2 if one.loss is None else [money(one.loss), share_of(one.loss, risk)],
            " ".join(_scenario_details(one, risk)),
        )
        for one in risk.scenarios
    ]
    notes = []
    if risk.figures and not risk.bursts:
        notes.append(sentences.burst(risk))
    if any(one.loss is not None and one.loss < 0 for one in risk.scenarios):
        notes.append("A negative loss is a gain.")
    if risk.past_from:
        notes.append(
            f"The stored past goes back to {spoken_day(risk.past_from)}, and worse may have come before it."
        )
    return RiskTable(title="Scenarios", headings=_loss_headings("Scenario", risk), rows=rows, notes=notes)


def limits_table(risk: RiskDay) -> RiskTable:
    breaches, rows = {episode.subject: episode for episode in risk.limit_episodes}, []
    for subject, share, limit in risk.limits:
        breach, name = breaches.get(subject), limit_subject(subject)
        detail = f"Breached since {spoken_day(breach.opened)} ({breach.id})." if breach else ""
        cells = ["unknown" if share is None else f"{share:.1%}", level(limit)]
        rows.append(RiskRow(name[:1].upper() + name[1:], cells, detail))
    notes = [f"A breach ends when the share is below {level(SLACK)} of its limit."] * bool(breaches)
    if rows and risk.left_out:
        notes.append(f"The value-at-risk leaves out {left_out_list(risk.left_out, _MOST_NAMES)}.")
        notes.append("A position with no value in the book's currency counts in no share.")
    return RiskTable(
        title="Limits", headings=("Of the gross value", "Tonight", "Limit"), rows=rows, notes=notes
    )


def track_record_table(risk: RiskDay) -> RiskTable:
    rows = [RiskRow(level(count.level), _count_cells(count)) for count in risk.track_record]
    if not rows:
        start = (
            "It starts once a night follows a night that had a figure. `stadf risk --backtest` need not wait."
        )
        return RiskTable(title="Track record", notes=[start] * bool(risk.figures))
    passed = [
        count.level for count, breached in zip(risk.track_record, risk.breached, strict=False) if breached
    ]
    notes = [f"Tonight's loss passed yesterday's {level(max(passed))} figure."] if passed else []
    return RiskTable(
        title="Track record",
        headings=("Level", "Nights", "Breaches", "Expected", "Kupiec's p"),
        rows=rows,
        notes=[*notes, f"Each night's move is set against the value-at-risk of the night before. {_KUPIEC}"],
    )


def risk_tables(risk: RiskDay) -> list[RiskTable]:
    """Those that have something to say."""
    makers = (figures_table, contributions_table, scenarios_table, limits_table, track_record_table)
    return [table for make in makers if (table := make(risk)).rows or table.notes]


def backtest_table(test: BookBacktest) -> RiskTable:
    notes = left_out_notes(test.left_out)
    if not (test.first and test.last):
        why = sentences.why_withheld(test.withheld, test.left_out, test.day)
        return RiskTable(title="Backtest", notes=[why or "No position has a price to test.", *notes])
    rows = [
        RiskRow(
            f"{level(one.count.level)}, {method}",
            [
                *_count_cells(one.count),
                money(one.pinball),
                f"{one.shortfall_ratio:.2f}" if one.shortfall_ratio else MISSING,
            ],
        )
        for pair in zip(test.filtered, test.plain, strict=True)
        for method, one in zip(("filtered (stadf)", "plain historical"), pair, strict=True)
    ]
    if test.joined:
        late = [f"{coin_name(coin)} ({spoken_day(day)})" for coin, day in test.joined.items()]
        notes.append(f"Held only from the day on which it could be measured: {names(late, _MOST_NAMES)}.")
    return RiskTable(
        title=f"Backtest, {spoken_day(test.first)} to {spoken_day(test.last)}",
        headings=(
            "One-day figure",
            "Days",
            "Breaches",
            "Expected",
            "Kupiec's p",
            "Pinball loss",
            "Seen / said",
        ),
        rows=rows,
        notes=[
            f"The same amounts are held on every day. {_KUPIEC} A lower pinball loss is better. "
            "Seen / said is the loss on the days of a breach, over the expected shortfall.",
            *notes,
        ],
    )


def _count_cells(count: BreachCount) -> list[str]:
    return [f"{count.days:,}", f"{count.breaches:,}", f"{count.expected:.1f}", pvalue(count.pvalue)]


def _loss_headings(first: str, risk: RiskDay) -> tuple[str, ...]:
    return first, f"Loss, {one_line(risk.currency, 12)}".removesuffix(", "), "Of gross"


def _scenario_name(scenario: ScenarioLoss) -> str:
    if scenario.fall:
        return f"The flags burst by {level(scenario.fall)}"
    if scenario.kind == "worst" and scenario.start and scenario.end:
        return f"The worst {_SPANS[(scenario.end - scenario.start).days]}"
    return one_line(scenario.name)


def _scenario_details(scenario: ScenarioLoss, risk: RiskDay) -> list[str]:
    found = []
    if scenario.start and scenario.end:
        found.append(_dates(scenario.start, scenario.end))
        if scenario.unstored and scenario.end > risk.day:
            found.append("Those days are still to come.")
        elif scenario.unstored:
            found.append(f"Those closes are not stored: run `{backfill_for(scenario.start, 0)}`.")
    if scenario.shocked and scenario.loss is not None:
        rest = "; the rest follow as their returns suggest" * (scenario.kind == "burst")
        verb = "Lost" if scenario.direct >= 0 else "Gained"
        found.append(f"{verb} on {_some(scenario.shocked)}: {money(abs(scenario.direct))}{rest}.")
    if scenario.borrowed:
        found.append(f"Borrowed the other coins' median return: {_some(scenario.borrowed)}.")
    if scenario.left_out:
        lead = "Too much is left out" if scenario.loss is None else "Left out"
        found.append(f"{lead}: {left_out_list(scenario.left_out, 3)}.")
    return found


def _dates(start: date, end: date) -> str:
    if end - start == timedelta(1):
        return f"{spoken_day(end)}."
    return f"From the close of {spoken_day(start)} to that of {spoken_day(end)}."


def _some(coins: Sequence[str]) -> str:
    return names([*map(coin_name, coins)], _MOST_NAMES)
