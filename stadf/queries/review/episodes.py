"""The episodes of a period: when each was told, what was decided, and what followed."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.decisions import Decision
from stadf.model.messages import Telling
from stadf.model.spans import DAY, Span
from stadf.model.stakes import Stakes
from stadf.queries.episode import visible_to
from stadf.rules.forward_returns import CleanPrices, ForwardReturn
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK
from stadf.settings import Settings
from stadf.stats.fall_odds import HORIZON
from stadf.store.assets import MARKET, list_assets
from stadf.store.books.periods import stakes_in
from stadf.store.prices import load_prices
from stadf.store.record.decisions import episodes_decided_in, load_decisions
from stadf.store.record.episode_list import EpisodeLine, list_episodes
from stadf.store.record.messages import MessageFilter, load_tellings
from stadf.store.reports import episodes_mailed


class ReviewedDecision(NamedTuple):
    """`followed` is what the price did after the night that the decision answered."""

    decision: Decision
    followed: ForwardReturn | None


@dataclass(frozen=True, kw_only=True)
class ReviewedEpisode:
    """`told` has the mails that were delivered, oldest first.

    `followed` is what the price did after it was first told or, if it never was, after it opened.
    """

    line: EpisodeLine
    is_held: bool
    told: tuple[Telling, ...]
    decisions: tuple[ReviewedDecision, ...]
    followed: ForwardReturn | None


def review_episodes(
    connection: Connection,
    settings: Settings,
    config_id: int,
    span: Span,
    audience: Audience,
    mails: MessageFilter,
) -> tuple[ReviewedEpisode, ...]:
    """Oldest first. One that was told or decided on in the period stays, whatever has become of it since.

    A crash or a rally that could not hurt the audience's books is left out, as it is from their mail.
    """
    visible, stakes = visible_to(connection, audience), stakes_in(connection, audience, span)
    recorded = {told.episode for told in load_tellings(connection, replace(mails, span=span))}
    recorded |= episodes_decided_in(connection, span, audience)
    # A withdrawn episode has no days any more, so only the reports know that it was open in the period.
    recorded |= episodes_mailed(connection, span, mails.readers or audience)
    lasting = list_episodes(
        connection, config_id, replace(visible, span=span, windows=settings.analysis.windows)
    )
    # What these readers were told is theirs to know, even of a coin that they have since sold.
    lasting += list_episodes(connection, config_id, replace(visible, ids=recorded, hidden_assets=()))
    lines = {
        line.id: line
        for line in lasting
        if line.id in recorded or line.asset is None or stakes.concerns(line.asset, line.kind)
    }
    tellings, decisions = defaultdict(list), defaultdict(list)
    for told in load_tellings(connection, mails, lines):
        if told.message.sent_at:
            tellings[told.episode].append(told)
    for decision in load_decisions(connection, lines, audience):
        decisions[decision.episode].append(decision)
    after = _price_reader(connection, settings, list(lines.values()))
    return tuple(
        ReviewedEpisode(
            line=line,
            is_held=_is_held(line, stakes),
            told=tuple(tellings[line.id]),
            decisions=tuple(ReviewedDecision(one, after(line.asset, one.day)) for one in decisions[line.id]),
            followed=after(
                line.asset, tellings[line.id][0].message.day if tellings[line.id] else line.opened
            ),
        )
        for line in sorted(lines.values(), key=lambda line: (line.opened, line.asset or "", line.kind))
    )


def _is_held(line: EpisodeLine, stakes: Stakes) -> bool:
    return line.asset is None or (stakes.holds(line.asset) and stakes.concerns(line.asset, line.kind))


def _price_reader(
    connection: Connection, settings: Settings, lines: Sequence[EpisodeLine]
) -> Callable[[str | None, date], ForwardReturn | None]:
    """A function that says what an asset's price did after a day. It reads each asset once."""
    assets = {MARKET.name: MARKET, **list_assets(connection)}
    newest = max((asset.last_price or date.min for asset in assets.values()), default=date.min)

    @cache
    def prices_of(name: str) -> CleanPrices:
        asset = assets[name]
        first = min(line.opened for line in lines if line.asset == name) - timedelta(HORIZON + PRINT_LOOKBACK)
        prices = load_prices(connection, asset.id, first, date.max, asset.listing_events)
        return CleanPrices(
            prices, settings.analysis.max_gap, going=(asset.last_price or newest) + DAY >= newest
        )

    return lambda name, day: prices_of(name).after(day, HORIZON) if name else None
