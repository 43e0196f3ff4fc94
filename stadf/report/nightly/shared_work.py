"""What the reports of one night have in common, so that it is made once for all their audiences."""

from collections.abc import Callable, Hashable, Sequence
from pathlib import Path

from markupsafe import Markup

from stadf.model.episodes import EpisodeChange
from stadf.model.night import AssetDay, Night
from stadf.report.nightly.asset_changes import hurting, is_restored, row_with_news
from stadf.report.nightly.asset_view import Row


class SharedWork:
    """Use one for one night only. Audiences share a row, with its charts, where they would see the same."""

    def __init__(self) -> None:
        self.csv_lines: dict[str, str] = {}
        self._rows: dict[Hashable, Row] = {}
        self._html: dict[Hashable, Markup] = {}

    def row(self, entry: AssetDay, changes: Sequence[EpisodeChange], night: Night, name: str) -> Row:
        news = tuple((change, is_restored(change, night)) for change in changes)
        key = entry.asset, name, news, hurting(entry, night), entry.detail is None
        if key not in self._rows:
            self._rows[key] = row_with_news(entry, changes, night, name)
        return self._rows[key]

    def once(self, overrides: Path | None, *key: Hashable, caller: Callable[[], Markup]) -> Markup:
        """For Jinja's `{% call %}`. The key must cover all that the body shows."""
        if (overrides, key) not in self._html:
            self._html[overrides, key] = caller()
        return self._html[overrides, key]
