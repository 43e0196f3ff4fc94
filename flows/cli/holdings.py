"""`stadf holdings`."""

from pathlib import Path
from typing import TYPE_CHECKING

from stadf.report.text.formats import counted, money, names, one_line, price

from .options import Home, Json
from .terminal import print_table, warn

if TYPE_CHECKING:
    from stadf.commands.holdings import ExplainedBook, ExplainedRow

_MOST_ROWS = 500
_BASES = {
    "cash": "cash",
    "stated": "the file's value",
    "disputed": "the file's value; our price disagrees",
    "unwatched": "nothing: not watched",
    "no-close": "nothing: no close",
    "other-form": "nothing: only another form has a price",
    "break": "nothing: held across a break",
}


def holdings(
    file: Path | None = None, /, *, book: str | None = None, json: Json = False, home: Home = None
) -> int:
    """Show how each row of the holdings is read, matched and valued, and which rows are skipped and why.

    Parameters
    ----------
    file
        A file to try, in place of those that the settings name. Nothing is stored.
    book
        Only this book, with its own aliases and currency.
    """
    from stadf.commands.holdings import explain_holdings
    from stadf.job.run.error_boundary import guarded
    from stadf.queries.as_json import to_json
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        found = explain_holdings(settings, file, book)
    if json:
        print(to_json(found, indent=2))
    else:
        if found.unpriced:
            warn(f"There are no closes to value by, so no coin counts as watched. {found.unpriced}")
        else:
            print(f"Valued at the closes of {found.day}.")
        for one in found.books:
            _print_book(one)
    return 3 if any(one.problem for one in found.books) else 0


def _print_book(book: "ExplainedBook") -> None:
    from stadf.report.text.holdings_file import describe_skipped

    if book.problem:
        warn(f"The book {book.name} could not be read. {book.problem}")
        return
    print(one_line(f"Book {book.name}, from {book.file}, dated {book.dated}."))
    columns = ", ".join(f'{part} from "{heading}"' for part, heading in book.columns.items())
    print(one_line(f"Read: {columns}."), end="\n\n")
    headings = ("Line", "Written", "Coin", "Flag", "Valued by", "Quantity", "Value")
    print_table(headings, map(_cells, book.rows[:_MOST_ROWS]), text_columns=5)
    if rest := book.rows[_MOST_ROWS:]:
        print(f"--json also has the other {counted(len(rest), 'row')}.")
    print(f"{counted(len(book.rows), 'row')} in {counted(len(book.positions), 'position')}.", end=" ")
    print(one_line(f"Gross {money(book.gross, book.currency)}, net {money(book.net, book.currency)}."))
    apart = [one.coin for one in book.positions if one.value is None or one.currency != book.currency]
    if apart:
        print(one_line(f"Not in those figures: {names(list(dict.fromkeys(apart)), 20)}."))
    for line in (*describe_skipped(book.skipped), *book.notes):
        print(one_line(line))
    print(flush=True)
    for warning in book.warnings:
        warn(warning)


def _cells(row: "ExplainedRow") -> tuple[object, ...]:
    steps = [row.contract if step == "contract" else step for step in dict.fromkeys(row.via)]
    if row.contract != "coin" and row.contract not in steps:
        steps.insert(0, row.contract)
    coin = f"{row.coin} ({', '.join(steps)})" if steps else row.coin
    quantity = row.read.quantity if row.basis is None else row.quantity
    return (
        row.line,
        row.name,
        coin,
        row.flag or "",
        _valued_by(row),
        "" if quantity is None else f"{quantity:,.15g}",
        "" if row.value is None else money(row.value, row.currency),
    )


def _valued_by(row: "ExplainedRow") -> str:
    if row.basis is None:
        return "nothing: options are not covered" if row.contract == "option" else "nothing is held"
    return f"{row.asset} at {price(row.close)}" if row.basis == "close" else _BASES[row.basis]
