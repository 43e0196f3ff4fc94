"""Words for what is doubtful about a book, and for how it was valued. None of them gives an amount."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from stadf.market.holdings.records import Doubt
from stadf.model.books import FIRM_WARNINGS, BookDay
from stadf.model.records import Reason
from stadf.report.text.formats import counted, names, one_line, spoken_day
from stadf.report.text.holdings_file import describe_doubts

_MOST_NAMES = 6
_LONGEST_NAME = 40
_SENTENCES = {
    "stale-file": "The holdings file is dated {day}, more than {max_age} ago, so the book may have changed. "
    "Export it again, or raise max_age.",
    "prices-stopped": "There has been no price for {coins} since {day}, which is how a collapse often looks. "
    "Any value shown is as of that day. Check that it still trades, and is still watched.",
    "disputed": "The file's own value disagrees with our price for {coins}{lines}, so our price is not "
    "trusted and the file's value is counted. If the name means another coin, say which in aliases.",
    "break": "The prices of {coins} broke on {day}, as after a swap or a reused ticker, and the quantity has "
    "not changed, so it is not valued at the new price. Update the quantity, or give its value in the file.",
    "recent-break": "The prices of {coins} broke lately, as after a swap or a reused ticker. "
    "Check that the quantity is of the new coin.",
    "not-converted": "No watched price converts {from} to {to}, so that part of the book is counted apart: "
    "{coins}. Add a pair that links them to a source.",
    "options": "Options are not covered, and are in no figure: {names}.",
    "no-rows": "No row of the holdings file names this book, so it is empty.",
    "stray-rows": "{rows} of {file} went to no book, as the book column says {cells}. "
    "Correct that column, or add the book to stadf.toml.",
    "funds-netted": "The holdings file has several funds ({names}), and they were netted as one book. "
    "Give each its own [[books]] to keep them apart.",
    "at-par": "Taken at par with the dollar, for lack of a watched price: {coins}.",
    "assumed": "Values that name no currency are taken to be in {currency}.",
    "proxies": "Valued one for one with another form of the coin: {forms}.",
    "own-price": "Valued at its own price, and counted under the coin that it stands for: {forms}.",
}


def book_warnings(books: Sequence[BookDay]) -> list[str]:
    """What belongs at the top of a report. Among several books, each line starts with its book's name."""
    found = []
    for book in books:
        label = f"{book.name}: " if books[1:] else ""
        if book.problem:
            whose = f"The book {book.name}" if label else "Your holdings"
            found.append(f"{whose} could not be read. {one_line(book.problem, 500)}")
        for warning in book.warnings:
            found.append(("" if warning.code in FIRM_WARNINGS else label) + in_book_words(warning))
    return list(dict.fromkeys(found))


def book_notes(book: BookDay) -> list[str]:
    """How its figures were reached."""
    return list(map(in_book_words, book.notes))


def in_book_words(reason: Reason) -> str:
    facts = reason.facts or {}
    if reason.code == "doubts":
        return " ".join(describe_doubts(Doubt(line, why) for line, why in facts["doubts"]))
    return _SENTENCES[reason.code].format_map({name: _spoken(name, fact) for name, fact in facts.items()})


def _spoken(name: str, fact: Any) -> str:
    match name:
        case "day":
            return spoken_day(date.fromisoformat(fact))
        case "max_age":
            return counted(fact, "day")
        case "rows":
            return counted(fact, "row")
        case "lines":
            return f" ({'lines' if fact[1:] else 'line'} {_some(map(str, fact))})" if fact else ""
    return _some(fact) if isinstance(fact, list | Mapping) else one_line(str(fact), 200)


def _some(every: Iterable[str]) -> str:
    return names([one_line(name, _LONGEST_NAME) or "nothing" for name in every], _MOST_NAMES)
