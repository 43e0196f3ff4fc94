"""What is new tonight, coin by coin."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stadf.model.episodes import FLAGS
from stadf.model.night import Night
from stadf.model.records import Status
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly.asset_changes import MOVES, TRANSITIONS, News, style_of
from stadf.report.nightly.coin_view import Coin, name_of
from stadf.report.text import tests_and_odds

# A restored alert or surge is told by its opening, and a lost one by the warning.
_EVENTS = {
    "found": ("Prices are back", ""),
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
    for item in sorted(news, key=lambda item: (TRANSITIONS.index(item.transition), item.restored, item.what)):
        groups[name_of(item.source.asset)].append(item)
    return dict(sorted(groups.items(), key=lambda group: places.get(group[0], len(places))))


def news_lines(night: Night, news: Mapping[str, list[News]], coins: Sequence[Coin]) -> list[NewsLine]:
    """Episodes that opened, worsened or ended, the market's first; then coins with new evidence."""
    by_name = {coin.name: coin for coin in coins}
    lines: defaultdict[tuple[int, bool, str, str, str], list[str]] = defaultdict(list)
    for change in night.market.episode_changes if night.market else ():
        kind, transition = change.episode.kind, change.transition
        label = f"New {kind}" if transition == "opened" else f"{kind.capitalize()} {transition}"
        lines[TRANSITIONS.index(transition), False, kind, style_of(transition), label] = ["the market"]
    for name, items in news.items():
        for label in dict.fromkeys(item.full_label for item in items):
            same = [item for item in items if item.full_label == label]
            key = TRANSITIONS.index(same[0].transition), same[0].restored, same[0].what, _kind(same[0]), label
            lines[key].append(_where(name, same, by_name.get(name)))
    found = [
        NewsLine(kind, label, names, "A bad print had seemed to end it." if restored else "")
        for (_, restored, _, kind, label), names in sorted(lines.items())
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
    moved = {move.asset: move.after for move in night.moves if not night.first}
    quiet = [coin for coin in coins if not coin.in_alert and coin.name not in news]
    groups = defaultdict(list)
    for coin in quiet:
        if (status := moved.get(coin.lead.asset)) in (Status.WATCH, Status.FALLING):
            earlier = status is Status.WATCH and not coin.lead.rising
            groups[MOVES[status] + " for an earlier rise" * earlier].append(coin.name)
    return found + [NewsLine("", label, groups[label]) for label in sorted(groups)]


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
    by_name = {coin.name: coin for coin in coins}
    found = []
    for name, items in news.items():
        coin, first = by_name.get(name), items[0]
        # The first of each kind is on the most urgent venue, and one opening's sentence covers both flags.
        told = {
            (item.transition, (item.transition == "opened" and item.what in FLAGS) or item.what): item
            for item in reversed(items)
        }
        parts = [
            "Its surge burst too."
            if what == "surge" and kind == "burst" and (kind, "alert") in told
            else item.sentence
            for (kind, what), item in reversed(told.items())
        ]
        if coin and coin.flagged:
            parts += [coin.lead.sentence] * (first.transition != "opened")
            parts.append(tests_and_odds.odds_sentence(coin.lead.entry))
        text = " ".join([*parts, coin.venues if coin else ""]).strip()
        found.append(Story(name if coin else first.name, _kind(first), first.full_label, text, first))
    return found


def _kind(item: News) -> str:
    return "surge" if (item.what, item.transition) == ("surge", "opened") else item.kind


def _where(name: str, items: Sequence[News], coin: Coin | None) -> str:
    """Names the venues if the news is not on all of them."""
    assets = {item.source.asset for item in items}
    if coin is None:
        return items[0].name
    if assets >= {row.asset for row in coin.rows}:
        return name
    venues = [coin.venue(item.row) if item.row else item.name for item in items]
    return f"{name} (on {venues[0] if len(venues) == 1 else f'{len(venues)} venues'})"
