"""`stadf compare`: judge the stored measurements under other thresholds, in memory. Nothing is written."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.errors import InputError
from stadf.model.audience import addressed_to, audiences
from stadf.model.episodes import ALERT, LIMIT
from stadf.model.spans import DAY, Span, joined, within
from stadf.model.stakes import Stakes
from stadf.queries.episode import config_in_force
from stadf.queries.errors import NotStoredError
from stadf.queries.private_assets import hidden_assets, last_books
from stadf.report.text.not_stored import explaining_not_stored
from stadf.rules.comparison.differences import EpisodePair, paired
from stadf.rules.comparison.mail_nights import AssetTrial, Readership, mail_nights
from stadf.rules.episodes.kinds import PRICE_RULES
from stadf.rules.judge import try_series
from stadf.rules.worker_messages import LEAD_IN_DAYS, UNDO_PERIOD, JudgeInput
from stadf.settings import Method, Settings
from stadf.settings.thresholds import changed_thresholds, with_thresholds
from stadf.store.assets import MARKET, Asset, list_assets
from stadf.store.books.periods import nightly_gains
from stadf.store.db.connection import open_database
from stadf.store.db.series_keys import Config, Key
from stadf.store.measurements import load_coverage, load_measurements
from stadf.store.prices import load_prices
from stadf.store.record.episode_list import EpisodeFilter, list_episodes
from stadf.store.settings_sets import load_config


class MailCount(NamedTuple):
    """The nights with news for one book's readers, or for the firm's. `send` is their setting."""

    book: str | None
    send: str
    before: int
    after: int


@dataclass(frozen=True, kw_only=True)
class ThresholdComparison:
    """`thresholds` has the two values of each that differs. `pairs` are the episodes, oldest first."""

    span: Span
    thresholds: Mapping[str, tuple[float, float]]
    pairs: Sequence[EpisodePair]
    mails: Sequence[MailCount]


def compare_thresholds(settings: Settings, assignments: Sequence[str], asked: Span) -> ThresholdComparison:
    """Today's thresholds are judged afresh too, so that nothing but the thresholds differs."""
    other = with_thresholds(settings, assignments)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        config = _measured_config(connection, settings)
        covered: defaultdict[int, dict[int, list[Span]]] = defaultdict(dict)
        for key, spans in load_coverage(connection, config.measure_id).items():
            if key.window in settings.analysis.windows:
                covered[key.asset_id][key.window] = spans
        span = _shown(asked, joined(s for own in covered.values() for spans in own.values() for s in spans))
        before, after = {}, {}
        for asset in (MARKET, *list_assets(connection).values()):
            if jobs := list(_whole_past(connection, config, settings.method, asset, covered[asset.id])):
                before[asset.name] = AssetTrial(asset.name, [try_series(job) for job in jobs])
                after[asset.name] = AssetTrial(
                    asset.name, [try_series(replace(job, method=other.method)) for job in jobs]
                )
        pairs = _with_ids(connection, config, [pair for pair in _pairs(before, after) if pair.touches(span)])
        mails = list(_mail_counts(connection, config, span, (settings, before), (other, after)))
    return ThresholdComparison(
        span=span, thresholds=changed_thresholds(settings, other), pairs=pairs, mails=mails
    )


def _measured_config(connection: Connection, settings: Settings) -> Config:
    if (config_id := config_in_force(connection, settings)) is None:
        raise NotStoredError("any-history")
    config, method = load_config(connection, config_id)
    if method.measuring_digest != settings.method.measuring_digest:
        raise InputError(
            "The stored days were measured under other [analysis] settings. "
            "Put those back, or measure again with `stadf backfill --from DAY`."
        )
    return config


def _shown(asked: Span, stored: Sequence[Span]) -> Span:
    if not stored:
        raise NotStoredError("any-history")
    if not (parts := within(stored, asked)):
        raise NotStoredError("span", span=asked, scored=Span(stored[0].first, stored[-1].last))
    return Span(parts[0].first, parts[-1].last)


def _whole_past(
    connection: Connection, config: Config, method: Method, asset: Asset, covered: Mapping[int, list[Span]]
) -> Iterator[JudgeInput]:
    """For each window, what the judge stage is given when a run first meets new thresholds."""
    if not (watched := joined(span for spans in covered.values() for span in spans)):
        return
    prices = load_prices(connection, asset.id, date.min, watched[-1].last, asset.listing_events)
    kinds = [kind for kind, rule in PRICE_RULES.items() if rule.on_index or asset is not MARKET]
    start = watched[0].first - timedelta(LEAD_IN_DAYS) - UNDO_PERIOD + DAY
    for window, spans in covered.items():
        yield JudgeInput(
            asset=asset.name,
            window=window,
            method=method,
            prices=prices,
            asked=None,
            check_from=spans[0].first,
            rewrite_from=spans[0].first - timedelta(LEAD_IN_DAYS),
            covered=spans,
            measurements=load_measurements(connection, config, Key(asset.id, window), date.min),
            replay_from=start,
            episodes_from=dict.fromkeys([ALERT, *kinds], start),
            watched=watched,
            listing_events=asset.listing_events,
        )


def _pairs(before: Mapping[str, AssetTrial], after: Mapping[str, AssetTrial]) -> Iterator[EpisodePair]:
    for asset, trial in before.items():
        for series, episodes in trial.episodes.items():
            yield from paired(asset, episodes, after[asset].episodes[series])


def _with_ids(connection: Connection, config: Config, pairs: Sequence[EpisodePair]) -> list[EpisodePair]:
    lines = list_episodes(connection, config.id, EpisodeFilter(is_withdrawn=False))
    ids = {(line.asset, line.kind, line.window, line.opened): line.id for line in lines}
    found = []
    for pair in sorted(pairs, key=lambda pair: (pair.episode.opened, pair.asset, pair.episode.kind)):
        old = pair.before
        found.append(
            pair._replace(
                before=old and old._replace(id=ids.get((pair.asset, old.kind, old.window, old.opened), ""))
            )
        )
    return found


def _mail_counts(
    connection: Connection,
    config: Config,
    span: Span,
    *sides: tuple[Settings, Mapping[str, AssetTrial]],
) -> Iterator[MailCount]:
    """`sides` are today's settings and the others, each with what it finds."""
    settings, assets = sides[0][0], list_assets(connection).values()
    for audience in audiences(settings):
        hidden = hidden_assets(connection, audience)
        breaches = list_episodes(
            connection, config.id, EpisodeFilter(audience=audience, kind=LIMIT, is_withdrawn=False)
        )
        listings = (event for asset in assets if asset.id not in hidden for event in asset.listing_events)
        readers = Readership(
            stakes=Stakes.of(last_books(connection, audience, date.max)),
            events={line.opened for line in breaches} | {event.day for event in listings},
            gains=nightly_gains(connection, audience, span).values(),
        )
        seen = sides[0][1].keys() - hidden.values()
        before, after = (
            len(mail_nights({name: trials[name] for name in seen}, readers, span, side.losses.book))
            for side, trials in sides
        )
        yield MailCount(audience.book, addressed_to(settings, audience).email.send, before, after)
