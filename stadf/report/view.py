"""A night, arranged once for every template: the page, the mail and the summary."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from stadf.report import charts, headline
from stadf.report.drawing import Drawing
from stadf.report.formats import sentence, spoken_day
from stadf.report.news import Moved, News, last_endings, moved, still_open, tell
from stadf.report.rows import Row, short_names
from stadf.watch.market import ORDER
from stadf.watch.night import Night, Note
from stadf.watch.records import Cause, Status

# These need no mending, so they come after the failures.
_EXPECTED = (Cause.SHORT, Cause.PEGGED)


class Problem(NamedTuple):
    """One line of the data section."""

    name: str
    text: str


@dataclass(frozen=True)
class View:
    night: Night

    @cached_property
    def names(self) -> dict[str, str]:
        night = self.night
        groups = (night.assets, night.changes, night.moves, night.notes)
        return short_names({item.asset for group in groups for item in group})

    @cached_property
    def rows(self) -> list[Row]:
        """Every asset, the most urgent first."""
        night = self.night
        new = {change.asset for change in still_open(night.changes)}
        ended = {asset: change.alert for asset, change in last_endings(night.changes).items()}
        rows = [
            Row(
                asset=item.asset,
                name=self.names[item.asset],
                anchor=f"asset-{number}",
                result=item.result,
                results=item.results,
                alert=item.alert,
                ended=ended.get(item.asset),
                is_new=item.asset in new,
                detail=item.detail,
                method=night.method,
                why=item.why,
            )
            for number, item in enumerate(night.assets, 1)
        ]
        return sorted(rows, key=lambda row: row.urgency)

    def having(self, status: str) -> list[Row]:
        return [row for row in self.rows if row.status == Status(status)]

    @property
    def older_alerts(self) -> list[Row]:
        return [row for row in self.having(Status.ALERT) if not row.is_new]

    @cached_property
    def counts(self) -> dict[Status, int]:
        seen = Counter(row.status for row in self.rows)
        return {status: seen[status] for status in ORDER}

    @cached_property
    def news(self) -> list[News]:
        return tell(self.night, {row.asset: row for row in self.rows}, self.names)

    @cached_property
    def moves(self) -> list[Moved]:
        return moved(self.night, self.names)

    @cached_property
    def subject(self) -> str:
        marks = ["simulated"] * self.night.simulated + ["revised"] * bool(self.night.revision)
        day = f"{self.night.day} ({', '.join(marks)})" if marks else str(self.night.day)
        return f"{day}: {headline.news(self.night, self.rows, self.names)}"

    @cached_property
    def headline(self) -> str:
        text = headline.news(self.night, self.rows)
        return text[0].upper() + text[1:]

    @cached_property
    def warning(self) -> str:
        return headline.warning(self.rows)

    @cached_property
    def chance(self) -> str:
        return headline.chance(self.rows, self.night.method.level)

    @property
    def sources(self) -> list[str]:
        return sorted({row.source for row in self.rows})

    @property
    def windows(self) -> list[int]:
        return sorted({result.window for row in self.rows for result in row.results})

    @cached_property
    def breadth_chart(self) -> Drawing | None:
        return charts.breadth_chart(self.night.breadth, self.night.day)

    @cached_property
    def untested(self) -> list[Problem]:
        """Assets and windows without a verdict: open alerts first, then failures."""
        rows = sorted(self.rows, key=lambda row: (row.alert is None, row.result.cause in _EXPECTED))
        whole = [Problem(row.name, row.reason) for row in rows if not row.tested]
        return whole + [
            Problem(row.name, f"{result.window}-day window only: {row.reason_in(result)}")
            for row in rows
            if row.tested
            for result in row.untested_windows
        ]

    @cached_property
    def notes(self) -> list[Problem]:
        """Newest first, and the gaps that are noted every night last."""
        notes = sorted(self.night.notes, key=lambda note: (note.kind != "gap", note.day), reverse=True)
        # Their reason for being untested tells of the break already.
        broken = {row.asset for row in self.rows if row.result.cause is Cause.SHORT and row.result.break_day}
        return [
            Problem(self.names[note.asset], _noted(note))
            for note in notes
            if not (note.kind == "break" and note.asset in broken)
        ]


def _noted(note: Note) -> str:
    text = sentence(note.detail)
    return text if note.kind == "gap" else f"{spoken_day(note.day)}: {text}"
