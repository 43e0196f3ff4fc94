"""What is new tonight, coin by coin."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stadf.model.episodes import ALERT, FLAGS, LOSSES, EpisodeChange
from stadf.model.night import Night
from stadf.model.records import Status
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly.asset_changes import MOVES, TRANSITIONS, News
from stadf.report.nightly.coin_view import Coin, name_of
from stadf.report.text.formats import counted, joined

# A restored alert or surge is told by its opening, and a lost one by the warning.
_EVENTS = {
    "found": ("Prices are back", ""),
    "corrected": ("Close corrected", "A wrong close had seemed to worsen a loss."),
    "listed": ("Now watched", ""),
    "halted": ("Trading halted", "Tests resume when trading does."),
    "resumed": ("Trading again", ""),
    "delisted": ("Delisted", "The history is kept."),
    "relisted": ("Listed again", ""),
    "rescaled": ("New units", "The exchange rescaled the whole history, which was fetched again."),
    "replaced": ("Symbol reused", "It means another market, so tests start afresh."),
    "ended": ("Prices ended", "Import newer ones to resume."),
    "unwatched": ("No longer watched", "The history is kept."),
}
_MARKET = {
    Status.ALERT: "in alert",
    Status.WATCH: "on watch",
    Status.FALLING: "falling",
    Status.EXPLAINED: "unflagged",
    Status.CLEAR: "unflagged",
    Status.UNTESTED: "untested",
}
# When many held coins crash at once, a new alert is still told in full.
_LEADING_LOSSES = 3


class NewsLine(NamedTuple):
    """One line of news, and the coins or assets that it is about. Only episodes have a `kind`."""

    kind: str
    label: str
    names: list[str]
    note: str = ""


class Story(NamedTuple):
    """All of one coin's news, told in full."""

    name: str
    kind: str
    label: str
    sentence: str
    first: News

    @property
    def pair(self) -> str:
        return self.first.name

    @property
    def price_chart(self) -> Drawing | None:
        return self.first.price_chart


def coin_news(news: Sequence[News], coins: Sequence[Coin]) -> dict[str, list[News]]:
    """By the coin's name, the most important coin first."""
    places = {coin.name: place for place, coin in enumerate(coins)}
    groups = defaultdict(list)
    for item in sorted(news, key=lambda item: (*_place(item.source), item.restored)):
        groups[name_of(item.source.asset)].append(item)
    return dict(sorted(groups.items(), key=lambda group: places.get(group[0], len(places))))


def _place(change: EpisodeChange) -> tuple[bool, int, str]:
    """Losses come first, then what opened, then what ended."""
    is_loss = change.episode.kind in LOSSES and change.transition in ("opened", "worsened")
    return not is_loss, TRANSITIONS.index(change.transition), change.episode.kind


def news_lines(night: Night, news: Mapping[str, list[News]], coins: Sequence[Coin]) -> list[NewsLine]:
    """Episodes that opened, worsened or ended, the market's first; then coins with new evidence."""
    by_name = {coin.name: coin for coin in coins}
    lines: defaultdict[tuple[tuple[bool, int, str], bool, str, str], list[str]] = defaultdict(list)
    for change in night.market.episode_changes if night.market else ():
        kind, transition = change.episode.kind, change.transition
        label = f"New {kind}" if transition == "opened" else f"{kind.capitalize()} {transition}"
        lines[_place(change), False, _kind(change), label] = ["the market"]
    losses = worst_first([name for name, items in news.items() if items[0].is_loss], coins)
    for name in dict.fromkeys([*losses, *news]):
        items = news[name]
        for label in dict.fromkeys(item.full_label for item in items):
            same = [item for item in items if item.full_label == label]
            key = _place(same[0].source), same[0].restored, _kind(same[0].source), label
            lines[key].append(same[0].moved_coin or _where(name, same, by_name.get(name)))
    found = [
        NewsLine(kind, label, names, "A bad print had seemed to end it." if restored else "")
        for (_, restored, kind, label), names in sorted(lines.items())
    ]
    market = night.market
    if market and market.moved and not market.changes and not night.first:
        assert market.before
        found.insert(
            0,
            NewsLine(
                "", "The market's verdict", [f"was {_MARKET[market.before]}, now {_MARKET[market.status]}"]
            ),
        )
    return found + _evidence_lines(night, news, coins) + _lines_elsewhere(night)


def _evidence_lines(night: Night, news: Mapping[str, list[News]], coins: Sequence[Coin]) -> list[NewsLine]:
    """A watch for a rise that is over is no news, and a crash has said more than an explosive fall."""
    moved = {move.asset: move.after for move in night.moves if not night.first}
    groups = defaultdict(list)
    for coin in coins:
        status = None if coin.in_alert or coin.name in news else moved.get(coin.lead.asset)
        if (status is Status.WATCH and coin.lead.rising) or (status is Status.FALLING and not coin.kinds):
            groups[MOVES[status]].append(coin.name)
    return [NewsLine("", label, groups[label]) for label in sorted(groups)]


def _lines_elsewhere(night: Night) -> list[NewsLine]:
    """A count of the crashes and rallies that hurt none of the readers' books."""
    distinct = {(_place(change), name_of(change.asset)) for change in night.other_changes}
    counts = Counter(place for place, _ in distinct if not place[0])
    told = [
        f"{counted(count, kind)} worsened" if transition else counted(count, f"new {kind}")
        for (_, transition, kind), count in sorted(counts.items())
    ]
    return [NewsLine("", "Elsewhere", told)] if told else []


def event_lines(night: Night, names: Mapping[str, str]) -> list[NewsLine]:
    """Listings, halts and the like. On a first night every asset is newly watched, which is no news."""
    groups: defaultdict[str, set[str]] = defaultdict(set)
    for event in night.events:
        if not (night.first and event.kind == "listed"):
            groups[event.kind].add(names[event.asset])
    return [
        NewsLine("", label, sorted(groups[kind]), note)
        for kind, (label, note) in _EVENTS.items()
        if kind in groups
    ]


def stories_of(news: Mapping[str, list[News]], coins: Sequence[Coin]) -> list[Story]:
    """Losses first, then new alerts, since a mail has room for only a few. The rest stay in their order."""
    by_name = {coin.name: coin for coin in coins}
    found = []
    for name, items in news.items():
        coin, first = by_name.get(name), items[0]
        text = " ".join([*_sentences(items), coin.venues if coin else ""]).strip()
        found.append(Story(name if coin else first.name, _kind(first.source), first.full_label, text, first))
    losses = worst_first([story.name for story in found if story.first.is_loss], coins)
    alerts = [
        story.name for story in found if (story.first.what, story.first.transition) == (ALERT, "opened")
    ]
    leading = [*losses[:_LEADING_LOSSES], *alerts, *losses[_LEADING_LOSSES:]]
    places = {name: place for place, name in enumerate(leading)}
    return sorted(found, key=lambda story: places.get(story.name, len(places)))


def worst_first(names: Sequence[str], coins: Sequence[Coin]) -> list[str]:
    """Puts the day's largest move first: a position that has collapsed is no longer among the largest."""
    moves = {coin.name: abs(coin.returns.day or 0) for coin in coins}
    worst = max(names, key=lambda name: moves.get(name, 0), default=None)
    return sorted(names, key=lambda name: name != worst)


def _sentences(items: Sequence[News]) -> list[str]:
    # The first of each kind is on the most urgent venue, and one opening's sentence covers both flags.
    told: dict[tuple[str, str], News] = {}
    for item in items:
        both = item.transition == "opened" and item.what in FLAGS
        told.setdefault((item.transition, "" if both else item.what), item)
    first, *others = told.values()
    is_fall = first.is_loss or first.transition == "burst"
    burst = [item for item in others if is_fall and item.transition == "burst"]
    found = [item.sentence for item in (first, *others) if item not in burst]
    return found + [f"Its {joined([item.what for item in burst])} burst too."] * bool(burst)


def _kind(change: EpisodeChange) -> str:
    """The kind of its badge. Users' templates know a new alert as "opened"."""
    if change.transition in ("opened", "worsened") and change.episode.kind != ALERT:
        return change.episode.kind
    return "opened" if change.transition == "worsened" else change.transition


def _where(name: str, items: Sequence[News], coin: Coin | None) -> str:
    """Names the venues if the news is not on all of them."""
    assets = {item.source.asset for item in items}
    if coin is None:
        return items[0].name
    if assets >= {row.asset for row in coin.rows}:
        return name
    venues = [coin.venue(item.row) if item.row else item.name for item in items]
    return f"{name} (on {venues[0] if len(venues) == 1 else f'{len(venues)} venues'})"
