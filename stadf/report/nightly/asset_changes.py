"""What changed since the last report, asset by asset."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypeVar

from stadf.model.night import Change, Night, SurgeChange
from stadf.model.records import Alert, Status, Surge
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly.asset_view import Row, shaded
from stadf.report.text import episodes
from stadf.report.text.formats import spoken_day

C = TypeVar("C", Change, SurgeChange)

_LABELS = {
    "opened": "New {}",
    "burst": "Burst",
    "faded": "Faded",
    "interrupted": "Interrupted",
    "withdrawn": "Withdrawn",
}
KINDS = list(_LABELS)
MOVES: dict[Status | None, str] = {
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
    """An alert or a surge that opened or ended. `row` is None for an asset that left the watchlist."""

    name: str
    kind: str
    label: str
    sentence: str
    change: Change | SurgeChange
    row: Row | None
    restored: bool = False

    @property
    def what(self) -> str:
        return "alert" if isinstance(self.change, Change) else "surge"

    @property
    def full_label(self) -> str:
        """Says of an ending whether it is an alert's or a surge's."""
        is_new = self.kind == "opened" and not self.restored
        return self.label if is_new else f"{self.what.capitalize()} {self.label.lower()}"

    @property
    def price_chart(self) -> Drawing | None:
        if self.row is None or self.kind == "withdrawn":
            return None
        if self.kind == "opened" and _open_on(self.row, self.change):
            return self.row.price_chart
        return self.row.chart_of(shaded(_episode(self.change), self.row.result))


class Moved(NamedTuple):
    """The assets that came to one status."""

    label: str
    names: list[str]


def last_endings(changes: Sequence[C]) -> dict[str, C]:
    """By asset. A withdrawn alert has not ended."""
    ends = [change for change in changes if change.kind not in ("opened", "withdrawn")]
    return {change.asset: change for change in sorted(ends, key=lambda change: change.day)}


def still_open(changes: Sequence[C]) -> list[C]:
    """The openings whose alert has not ended as well."""
    ended = {asset: change.day for asset, change in last_endings(changes).items()}
    openings = [change for change in changes if change.kind == "opened"]
    return [change for change in openings if change.day > ended.get(change.asset, date.min)]


def tell(changes: Sequence[C], night: Night, rows: Mapping[str, Row], names: Mapping[str, str]) -> list[News]:
    """One item for each asset and kind. What opened and ended is told once, by its ending."""
    openings = still_open(changes)
    brief = {change.asset for change in changes if change.kind == "opened" and change not in openings}
    endings = [change for change in changes if change.kind != "opened"]
    items: dict[tuple[str, str], News] = {}
    for change in sorted(openings + endings, key=lambda change: change.day):
        is_alert, opened = isinstance(change, Change), _episode(change).opened
        what = "alert" if is_alert else "surge"
        row, label = rows.get(change.asset), _LABELS[change.kind].format(what)
        again = is_restored(change, night)
        if change.kind != "opened":
            rule = night.method.alerts if is_alert else night.method.surges
            text = episodes.ended(change, row.close if row else None, night.day, rule)
            if change.kind != "withdrawn" and change.asset in brief:
                label = f"Opened and {change.kind}"
            if row and _open_on(row, change):
                text += f" Another {what} on it is open."
        elif row and _open_on(row, change):
            text = row.sentence
        else:
            text = f"The {what} opened on {spoken_day(opened)}."
        if again:
            label, text = "Open again", f"The close that seemed to end it was a bad print. {text}"
        name = names[change.asset]
        items[change.asset, change.kind] = News(name, change.kind, label, text, change, row, again)
    rank = {asset: place for place, asset in enumerate(rows)}
    return sorted(items.values(), key=lambda item: (KINDS.index(item.kind), rank.get(item.change.asset, 0)))


def is_restored(change: Change | SurgeChange, night: Night) -> bool:
    """Whether this opening is an old one that a bad print had seemed to end."""
    is_old = change.kind == "opened" and _episode(change).opened < night.day
    return is_old and any((event.asset, event.kind) == (change.asset, "restored") for event in night.events)


def _episode(change: Change | SurgeChange) -> Alert | Surge:
    return change.alert if isinstance(change, Change) else change.surge


def _open_on(row: Row, change: Change | SurgeChange) -> bool:
    return (row.alert if isinstance(change, Change) else row.surge) is not None


def moved(night: Night, names: Mapping[str, str]) -> list[Moved]:
    """The other changes of status, by where they led. No surge is listed as explained or clear."""
    told = {change.asset for change in night.changes}
    surging = {entry.asset for entry in night.assets if entry.surge}
    groups = defaultdict(list)
    for move in () if night.first else night.moves:
        soothing = move.asset in surging and move.after in (Status.EXPLAINED, Status.CLEAR)
        if move.asset not in told and not soothing:
            groups[move.after if move.before else None].append(names[move.asset])
    return [Moved(label, sorted(groups[status])) for status, label in MOVES.items() if status in groups]
