"""What changed since the last report."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from stadf.report import sentences
from stadf.report.drawing import Drawing
from stadf.report.formats import spoken_day
from stadf.report.rows import Row, alert_episode
from stadf.watch.night import Change, Night
from stadf.watch.records import Status

_LABELS = {
    "opened": "New alert",
    "burst": "Burst",
    "faded": "Faded",
    "interrupted": "Interrupted",
    "withdrawn": "Withdrawn",
}
_MOVES: dict[Status | None, str] = {
    Status.UNTESTED: "Now untested",
    Status.ALERT: "Now in alert",
    Status.WATCH: "Now on watch",
    # Not "now falling": the fall may be months old.
    Status.FALLING: "Explosive fall found",
    Status.EXPLAINED: "Now explained",
    Status.CLEAR: "Now clear",
    None: "First reported",
}


@dataclass(frozen=True)
class News:
    """An alert that opened or ended. `row` is None for an asset that left the watchlist."""

    name: str
    kind: str
    label: str
    sentence: str
    change: Change
    row: Row | None

    @property
    def price_chart(self) -> Drawing | None:
        if self.row is None or self.kind == "withdrawn":
            return None
        if self.kind == "opened" and self.row.alert:
            return self.row.price_chart
        return self.row.chart_of(alert_episode(self.change.alert, self.row.result))


class Moved(NamedTuple):
    """The assets that came to one status."""

    label: str
    names: list[str]


def last_endings(changes: tuple[Change, ...]) -> dict[str, Change]:
    """By asset. A withdrawn alert has not ended."""
    ends = [change for change in changes if change.kind not in ("opened", "withdrawn")]
    return {change.asset: change for change in sorted(ends, key=lambda change: change.day)}


def still_open(changes: tuple[Change, ...]) -> list[Change]:
    """The openings whose alert has not ended as well."""
    ended = {asset: change.day for asset, change in last_endings(changes).items()}
    openings = [change for change in changes if change.kind == "opened"]
    return [change for change in openings if change.day > ended.get(change.asset, date.min)]


def tell(night: Night, rows: Mapping[str, Row], names: Mapping[str, str]) -> list[News]:
    """One item for each asset and kind. An alert that opened and ended is told once, by its ending."""
    openings = still_open(night.changes)
    brief = {change.asset for change in night.changes if change.kind == "opened" and change not in openings}
    endings = [change for change in night.changes if change.kind != "opened"]
    items: dict[tuple[str, str], News] = {}
    for change in sorted(openings + endings, key=lambda change: change.day):
        row, label = rows.get(change.asset), _LABELS[change.kind]
        if change.kind != "opened":
            text = sentences.ended_alert(change, row.close if row else None, night.day, night.method.alerts)
            if change.kind != "withdrawn" and change.asset in brief:
                label = f"Opened and {change.kind}"
            if row and row.status is Status.ALERT:
                text += " Another alert on it is open."
        elif row and row.alert:
            text = row.sentence
        else:
            text = f"The alert opened on {spoken_day(change.alert.opened)}."
        items[change.asset, change.kind] = News(names[change.asset], change.kind, label, text, change, row)
    rank = {asset: place for place, asset in enumerate(rows)}
    kinds = list(_LABELS)
    return sorted(items.values(), key=lambda item: (kinds.index(item.kind), rank.get(item.change.asset, 0)))


def moved(night: Night, names: Mapping[str, str]) -> list[Moved]:
    """The other changes of status, by where they led."""
    told = {change.asset for change in night.changes}
    groups = defaultdict(list)
    for move in night.moves:
        if move.asset not in told:
            groups[move.after if move.before else None].append(names[move.asset])
    return [Moved(label, sorted(groups[status])) for status, label in _MOVES.items() if status in groups]
