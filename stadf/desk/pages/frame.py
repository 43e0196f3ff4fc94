"""What stands around every page: the close that it shows, and any night that was missed."""

from datetime import UTC, date, datetime
from functools import cached_property

from fastapi import Response

from stadf.desk.pages.links import PageLinks
from stadf.desk.rendering import render_page, route_path
from stadf.desk.visit import Visit
from stadf.queries.browse.days import read_day_place
from stadf.queries.errors import NotStoredError
from stadf.report.text.health import trouble_in_words

ROWS_IN_A_PAGE = 50


class Frame:
    """The frame of a page about one day, by default the latest. `place` is None if no day is stored."""

    def __init__(self, visit: Visit, day: date | None = None) -> None:
        self._visit = visit
        self.place = read_day_place(visit.connection, visit.settings, day)
        self.is_past = self.place is not None and self.place.day < self.place.latest
        is_default = self.place is None or self.place.day == self.place.latest
        self.links = PageLinks(visit.request.scope["root_path"], None if is_default else day)
        self.path, self.query = route_path(visit.request), dict(visit.request.query_params)
        self.made = datetime.now(UTC)

    @property
    def day(self) -> date:
        if self.place is None:
            raise NotStoredError("any-night")
        return self.place.day

    @property
    def trouble(self) -> str:
        return trouble_in_words(self._visit.freshness)

    @cached_property
    def books(self) -> list[str]:
        """The configured books that the reader may see."""
        return [book.name for book in self._visit.settings.books if self._visit.audience.sees(book.name)]

    def here(self, **changed: object) -> str:
        """This page's address, with some of its parameters changed."""
        return self.links.to(self.path, **self.query | changed)

    def render(self, template: str, status: int = 200, /, **context: object) -> Response:
        context |= {"frame": self, "links": self.links}
        return render_page(self._visit.request, f"desk/{template}", status, **context)
