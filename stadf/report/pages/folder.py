"""One audience's folder of pages: a page for each day, the list of days, and the links between them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from stadf.atomic_write import write_whole
from stadf.model.night import DayCount, DayLine
from stadf.report.nightly.render import Rendered, render_index
from stadf.report.pages.links import with_turns

_LINES = TypeAdapter(list[DayLine])


class ReportFolder:
    """Each page leaves its line in a small file, so that the list of days says what the pages say.

    A `book`'s folder has no history, which would name other books' coins.
    """

    def __init__(self, home: Path, book: str | None = None) -> None:
        self.path = home / "reports" if book is None else home / "reports" / "books" / book
        self._book, self._lines_file = book, self.path / ".days.json"
        self._history = self.path / "history.html"

    def page(self, day: date) -> Path:
        return self.path / f"{day}.html"

    def days(self) -> list[date]:
        """Those that have a page, oldest first."""
        found = []
        for path in self.path.glob("????-??-??.html"):
            with suppress(ValueError):
                found.append(date.fromisoformat(path.stem))
        return sorted(found)

    def lines(self) -> dict[date, DayLine]:
        """A page that an earlier release wrote has none."""
        try:
            return {line.day: line for line in _LINES.validate_json(self._lines_file.read_bytes())}
        except (FileNotFoundError, ValidationError):
            return {}

    def add(self, rendered: Rendered) -> None:
        """Write a day's page, and point its neighbours at it."""
        day = rendered.line.day
        days = sorted({*self.days(), day})
        place = days.index(day)
        write_whole(self.page(day), self._linked(rendered.page.encode(), days, place))
        write_whole(self._lines_file, _LINES.dump_json(list((self.lines() | {day: rendered.line}).values())))
        self._relink(days, [other for other in (place - 1, place + 1) if 0 <= other < len(days)])

    def write_index(
        self, counts: Iterable[DayCount], stored: Mapping[date, DayLine], overrides: Path | None
    ) -> None:
        index = self._index(counts, stored, overrides, history=self._history.is_file())
        write_whole(self.path / "index.html", index)

    def write_history(
        self, page: str, counts: Iterable[DayCount], stored: Mapping[date, DayLine], overrides: Path | None
    ) -> Path:
        """The list of days is rendered first, so that a broken template changes neither file."""
        index, is_new = self._index(counts, stored, overrides, history=True), not self._history.is_file()
        write_whole(self._history, page.encode())
        write_whole(self.path / "index.html", index)
        if is_new:
            self._relink(days := self.days(), range(len(days)))
        return self._history

    def _index(
        self,
        counts: Iterable[DayCount],
        stored: Mapping[date, DayLine],
        overrides: Path | None,
        history: bool,
    ) -> bytes:
        written = set(self.days())
        listed = [count for count in counts if count.day in written]
        return render_index(listed, overrides, history, {**stored, **self.lines()}, self._book).encode()

    def _relink(self, days: list[date], places: Iterable[int]) -> None:
        for place in places:
            path = self.page(days[place])
            # A page that somebody has moved or locked keeps its old links, and stops no night.
            with suppress(OSError):
                page = path.read_bytes()
                if (linked := self._linked(page, days, place)) != page:
                    write_whole(path, linked)

    def _linked(self, page: bytes, days: list[date], place: int) -> bytes:
        # Until there is a history, the list of days says how to make one.
        history = "history.html" if self._history.is_file() else "index.html#history"
        previous, following = days[place - 1] if place else None, next(iter(days[place + 1 :]), None)
        return with_turns(page, previous, following, history=None if self._book else history)
