"""Read spans of days page by page. Days are counted from 1970-01-01, and spans include both ends."""

from collections.abc import Callable, Iterable

from stadf.market.exchanges.clean_candles import DAY_MS, RawCandle
from stadf.market.exchanges.venues import Venue

Span = tuple[int, int]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same days in order, with overlapping and touching spans joined and empty ones dropped."""
    joined: list[Span] = []
    for first, last in sorted(span for span in spans if span[0] <= span[1]):
        if joined and first <= joined[-1][1] + 1:
            joined[-1] = (joined[-1][0], max(last, joined[-1][1]))
        else:
            joined.append((first, last))
    return joined


class Pager:
    """Collects one market's rows. A page is taken as complete only from its first row to its last."""

    def __init__(self, venue: Venue, page: Callable[[int, int], list[RawCandle]]) -> None:
        self._venue = venue
        self._page = page
        self._days: set[int] = set()
        # The most days that any page has covered, and so a size the server is known to honour.
        self._largest_page = 1
        self.rows: list[RawCandle] = []
        # The newest wanted day that the exchange no longer keeps.
        self.beyond_history: int | None = None

    def read(self, first: int, last: int) -> None:
        for start, end in self._sweep(first, last):
            # An empty answer before a row, or where the span ends, may be a dropped or shortened page.
            if end == last or end + 1 in self._days:
                near, before = max(start, end - self._largest_page + 1), len(self.rows)
                self._sweep(near, end)
                if len(self.rows) > before:
                    self.read(start, near - 1)

    def _sweep(self, first: int, last: int) -> list[Span]:
        """Ask for every day, and return the spans that got an empty answer. Each request shrinks the work."""
        empty = []
        due = [(first, last)]
        while due:
            start, end = due.pop()
            if start > end:
                continue
            days = min(self._venue.page, end - start + 1)
            sent = self._page(start, days)
            self._note_history_limit(sent, start, end)
            opening, closing = start * DAY_MS, (end + 1) * DAY_MS
            rows = [row for row in sent if opening <= row.time < closing]
            complete = self._venue.skips_ahead and any(row.time >= closing for row in sent)
            if rows:
                oldest, newest = self._keep(rows)
                if not complete:
                    due.append((newest + 1, end))
                # A server that sends the newest rows first cuts a page at its old end.
                if not self._venue.skips_ahead:
                    due.append((start, oldest - 1))
            elif not complete:
                empty.append((start, start + days - 1))
                due.append((start + days, end))
        return merged(empty)

    def _keep(self, rows: list[RawCandle]) -> Span:
        days = {row.time // DAY_MS for row in rows}
        self.rows += rows
        self._days |= days
        oldest, newest = min(days), max(days)
        self._largest_page = max(self._largest_page, newest - oldest + 1)
        return oldest, newest

    def _note_history_limit(self, sent: list[RawCandle], start: int, end: int) -> None:
        # A young market starts late too, but does not fill the page.
        if self._venue.history and len(sent) >= self._venue.history:
            oldest = min(row.day for row in sent)
            if oldest > start:
                self.beyond_history = min(oldest - 1, end)
