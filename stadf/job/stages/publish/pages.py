"""Write an audience's page of a night, and its list of days."""

from datetime import date
from pathlib import Path

from stadf.atomic_write import write_whole
from stadf.model.audience import Audience
from stadf.model.night import DayCount, Night
from stadf.report.nightly.render import Rendered, render_index, render_night
from stadf.settings import Settings

Days = dict[date, tuple[int, DayCount]]


def page_path(settings: Settings, day: date, audience: Audience) -> Path:
    """A book has a folder of its own, which can be shared with its readers."""
    folder = settings.home / "reports"
    return (folder if audience.is_firm else folder / "books" / audience.key) / f"{day}.html"


def write_pages(night: Night, days: Days, settings: Settings, overrides: Path | None) -> Rendered:
    rendered = render_night(night, overrides)
    folder = write_whole(page_path(settings, night.day, night.audience), rendered.page.encode()).parent
    written = {path.stem for path in folder.glob("*.html")}
    listed = [count for day, (_, count) in sorted(days.items()) if str(day) in written]
    write_whole(folder / "index.html", render_index(listed, overrides, "history" in written).encode())
    return rendered
