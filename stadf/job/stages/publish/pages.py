"""Write each audience's page of a night, and its list of days."""

from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.night import Night
from stadf.queries.day_lines import read_day_lines
from stadf.report.nightly.render import Rendered, render_night
from stadf.report.nightly.shared_work import SharedWork
from stadf.report.pages.folder import ReportFolder
from stadf.report.pages.links import DeskLinks
from stadf.settings import Settings
from stadf.store.market import counts_by_day


def page_path(settings: Settings, day: date, audience: Audience) -> Path:
    """A book has a folder of its own, which can be shared with its readers."""
    return ReportFolder(settings.home, audience.book).page(day)


class PageWriter:
    """Writes the pages of one night. It reads all that it needs from the database when it is made."""

    def __init__(self, connection: Connection, settings: Settings, config_id: int | None) -> None:
        self._settings, self._shared = settings, SharedWork()
        self._desk = DeskLinks(settings.desk.url or "")
        days, firm = counts_by_day(connection, config_id), ReportFolder(settings.home)
        self._counts = [count for _, count in days.values()]
        unlisted = days.keys() & set(firm.days()) - firm.lines().keys()
        self._stored = read_day_lines(connection, [days[day] for day in unlisted])

    def write(self, night: Night, overrides: Path | None) -> Rendered:
        rendered = render_night(night, overrides, shared=self._shared, desk=self._desk)
        folder = ReportFolder(self._settings.home, night.audience.book)
        folder.add(rendered)
        folder.write_index(self._counts, self._stored, overrides)
        return rendered

    def write_history(self, page: str) -> Path:
        home = self._settings.home
        return ReportFolder(home).write_history(page, self._counts, self._stored, home)
