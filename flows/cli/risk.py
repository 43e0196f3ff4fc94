"""`stadf risk`."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated

from .options import Day, Home, Json
from .terminal import print_table, showing_progress, warn

if TYPE_CHECKING:
    from stadf.model.risk import BookBacktest, RiskDay
    from stadf.report.text.risk.tables import RiskTable


def risk(
    *,
    book: str | None = None,
    as_of: Annotated[date | None, Day] = None,
    backtest: bool = False,
    as_json: Json = False,
    home: Home = None,
) -> int:
    """Show what each book could lose: value-at-risk, scenarios, limits and track record.

    Parameters
    ----------
    book
        Only this book; by default all.
    as_of
        A night that has been run, as YYYY-MM-DD; by default the latest.
    backtest
        Show how the one-day figures would have held for that night's book on the stored past.
    """
    from stadf.commands.risk import backtest_books, stored_books
    from stadf.job.run.error_boundary import guarded
    from stadf.queries.as_json import to_json
    from stadf.queries.risk import flattened
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        stored = stored_books(settings, book, as_of)
        books = [one for one in stored if not one.problem and (backtest or one.risk)]
        if backtest:
            with showing_progress() as progress:
                tests = backtest_books(settings, books, progress)
    for one in stored:
        if one.problem:
            warn(f"The book {one.name} could not be read on {one.day}. {one.problem}")
        elif not (backtest or one.risk):
            warn(
                f"No risk is stored for {one.name} on {one.day}. `stadf run --as-of {one.day}` works it out."
            )
    risks = [one.risk for one in books if one.risk]
    if as_json:
        print(to_json({"books": tests if backtest else [*map(flattened, risks)]}, indent=2))
    elif backtest:
        _print_backtests(tests)
    else:
        _print_risks(risks)
    return 0 if len(books) == len(stored) else 3


def _print_risks(risks: Sequence["RiskDay"]) -> None:
    from stadf.report.text.formats import money, spoken_day
    from stadf.report.text.risk import sentences
    from stadf.report.text.risk.tables import risk_tables

    for one in risks:
        totals = f"gross {money(one.gross, one.currency)}, net {money(one.net, one.currency)}"
        print(f"Book {one.book}, at the close of {spoken_day(one.day)}: {totals}.")
        if one.figures:
            print(f"{sentences.bad_day(one)} {sentences.burst(one)} {sentences.caveats(one)}".strip())
        print()
        for table in risk_tables(one):
            _print(table)


def _print_backtests(tests: Sequence["BookBacktest"]) -> None:
    from stadf.report.text.formats import spoken_day
    from stadf.report.text.risk.tables import backtest_table

    for test in tests:
        print(f"Book {test.book}, as held on {spoken_day(test.day)}.\n")
        _print(backtest_table(test))


def _print(table: "RiskTable") -> None:
    """A row's detail goes under the table, where it does not squeeze the figures."""
    print(table.title.upper())
    if table.rows:
        print_table(table.headings, ([row.name, *row.cells] for row in table.rows))
    notes = [*(f"{row.name}: {row.detail}" for row in table.rows if row.detail), *table.notes]
    if notes:
        print(*notes, sep="\n", end="\n\n")
