"""What changed since the last report, asset by asset."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

from stadf.market.names import quote_of
from stadf.model.episode_views import Change, SurgeChange, alert_changes, surge_changes
from stadf.model.episodes import ALERT, CRASH, DEPEG, FLAGS, LOSSES, EpisodeChange, Transition
from stadf.model.night import AssetDay, Night
from stadf.model.records import Status
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly.asset_view import LONGEST_NAME, Row, shaded
from stadf.report.text import episodes, losses
from stadf.report.text.formats import one_line

TRANSITIONS = get_args(Transition)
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


def style_of(transition: str) -> str:
    """Templates have badges for five transitions, and users' copies would fail on any other."""
    if transition in ("opened", "burst", "faded", "interrupted", "withdrawn"):
        return transition
    return "opened" if transition == "worsened" else "faded"


@dataclass(frozen=True, kw_only=True, eq=False)
class News:
    """An episode that opened, worsened or ended. `row` is None for an asset that left the watchlist."""

    name: str
    label: str
    sentence: str
    source: EpisodeChange
    row: Row | None
    restored: bool = False

    @property
    def transition(self) -> str:
        return self.source.transition

    @property
    def kind(self) -> str:
        return style_of(self.transition)

    @property
    def what(self) -> str:
        """The episode's kind, such as "alert"."""
        return self.source.episode.kind

    @property
    def is_loss(self) -> bool:
        """Whether a crash, a rally or a depeg opened or worsened."""
        return self.what in LOSSES and self.transition in ("opened", "worsened")

    @property
    def moved_coin(self) -> str:
        """In the depeg of a pair of two pegs, the side that moved, unless that is the pair's own coin."""
        entry = self.row.entry if self.row and self.what == DEPEG and self.is_loss else None
        if entry is None or DEPEG not in entry.episodes or entry.moved_peg == entry.coin:
            return ""
        return one_line(entry.moved_peg or f"{entry.coin} or {quote_of(entry.asset)}", LONGEST_NAME)

    @property
    def badge(self) -> str:
        """The kind of its badge: the episode's own while it is open, or else how it ended."""
        return self.what if self.transition in ("opened", "worsened") else self.transition

    @property
    def change(self) -> Change | SurgeChange | EpisodeChange:
        """The shape that users' templates know, if this kind has one."""
        views = alert_changes([self.source]) or surge_changes([self.source])
        return views[0] if views else self.source

    @property
    def full_label(self) -> str:
        """Names the episode's kind, which the label of an ending does not."""
        is_named = self.what in self.label.lower()
        return self.label if is_named else f"{self.what.capitalize()} {self.label.lower()}"

    @property
    def price_chart(self) -> Drawing | None:
        if self.row is None or self.transition == "withdrawn":
            return None
        if _is_open_flag(self.source, self.row):
            return self.row.chart_of(shaded(self.row.entry.episodes[self.what], self.row.result))
        return self.row.chart_of(shaded(self.source.episode, self.row.result))


class Moved(NamedTuple):
    """The assets that came to one status."""

    label: str
    names: list[str]


def last_endings(changes: Sequence[EpisodeChange]) -> dict[tuple[str, str], EpisodeChange]:
    """By asset and kind. A withdrawn episode has not ended."""
    ends = [change for change in changes if change.transition == change.episode.outcome]
    return {change.key: change for change in sorted(ends, key=lambda change: change.day)}


def still_open(changes: Sequence[EpisodeChange]) -> list[EpisodeChange]:
    """The openings whose episode has not ended as well. One may open on the day that another ends."""
    return [change for change in changes if change.transition == "opened" and not change.episode.closed]


def row_with_news(entry: AssetDay, changes: Sequence[EpisodeChange], night: Night, name: str) -> Row:
    """`changes` are the asset's own."""
    return Row(
        entry=entry,
        name=name,
        method=night.method,
        endings={kind: change.episode for (_, kind), change in last_endings(changes).items()},
        new_kinds={change.episode.kind for change in still_open(changes) if not is_restored(change, night)},
        hurting=hurting(entry, night),
    )


def hurting(entry: AssetDay, night: Night) -> tuple[str, ...]:
    return tuple(kind for kind in LOSSES if night.stakes.concerns(entry.asset, kind))


def news_items(night: Night, rows: Mapping[str, Row], names: Mapping[str, str]) -> list[News]:
    """One item for each asset, kind and transition. What opened and ended is reported once, by its ending."""
    changes, items = night.episode_changes, {}
    openings = still_open(changes)
    brief = {change.key for change in changes if change.transition == "opened" and change not in openings}
    for change in sorted(openings + [c for c in changes if c.transition != "opened"], key=lambda c: c.day):
        kind, row, restored = change.episode.kind, rows.get(change.asset), is_restored(change, night)
        label = f"New {kind}" if change.transition == "opened" else change.transition.capitalize()
        if row and _is_open_flag(change, row):
            text = row.sentence
        else:
            close = row.close_of(change.episode) if row else None
            text = episodes.describe(change, close, night.day, night.method)
        if change.transition == change.episode.outcome:
            label = f"Opened and {change.transition}" if change.key in brief else label
            text += f" Another {kind} on it is open." if row and kind in row.entry.episodes else ""
        if row and kind == DEPEG and kind in row.entry.episodes:
            text = f"{text} {losses.which_peg(row.entry)}".strip()
        if restored:
            label, text = "Open again", f"The close that seemed to end it was a bad print. {text}"
        items[change.key, change.transition] = News(
            name=names[change.asset], label=label, sentence=text, source=change, row=row, restored=restored
        )
    # A peg that fails crashes too, and is told once.
    depegged = {item.source.asset for item in items.values() if item.is_loss and item.what == DEPEG}
    told = [i for i in items.values() if not (i.is_loss and i.what == CRASH and i.source.asset in depegged)]
    kinds, rank = list(episodes.WORDS), {asset: place for place, asset in enumerate(rows)}
    return sorted(
        told,
        key=lambda item: (
            kinds.index(item.what),
            TRANSITIONS.index(item.transition),
            rank.get(item.source.asset, 0),
        ),
    )


def is_restored(change: EpisodeChange, night: Night) -> bool:
    """Whether this opening is an old one that a bad print had seemed to end."""
    is_old = change.transition == "opened" and change.episode.opened < night.day
    return is_old and any((event.asset, event.kind) == (change.asset, "restored") for event in night.events)


def _is_open_flag(change: EpisodeChange, row: Row) -> bool:
    """Whether this is an opening that the row's own sentence and chart show."""
    kind = change.episode.kind
    return change.transition == "opened" and kind in FLAGS and kind in row.entry.episodes


def moved(night: Night, rows: Sequence[Row], names: Mapping[str, str]) -> list[Moved]:
    """The other changes of status, by where they led. No surge or fall is listed as explained or clear."""
    reported = {change.asset for change in night.episode_changes if change.episode.kind == ALERT}
    moving = {row.asset for row in rows if row.surge or row.is_falling}
    groups = defaultdict(list)
    for move in () if night.first else night.moves:
        soothing = move.asset in moving and move.after in (Status.EXPLAINED, Status.CLEAR)
        if move.asset not in reported and not soothing:
            groups[move.after if move.before else None].append(names[move.asset])
    return [Moved(label, sorted(groups[status])) for status, label in MOVES.items() if status in groups]
