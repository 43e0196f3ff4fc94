"""Fetch the coins that a book holds and the watchlist lacks. They join no universe, and so no market."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from stadf.books.held_pairs import Held, pairs_for, unwatched_forms
from stadf.books.price_board import form_of
from stadf.job.run.context import RunContext
from stadf.job.run.summary import grouped_problems
from stadf.job.stages.fetch.exchange import fetch
from stadf.job.stages.fetch.records import FetchRequest
from stadf.job.stages.fetch.universe import Watched
from stadf.job.stages.read_holdings import expected_book_files
from stadf.model.spans import DAY, Span, outside
from stadf.model.universe import Universe
from stadf.store.assets import Asset, list_assets
from stadf.store.books.nights import last_readable
from stadf.store.universe import load_held, save_held


def fetch_held(run: RunContext, watched: Watched) -> Watched:
    """Each coin comes from the first source that lists it, and then stays with that source."""
    held, span = _held_rows(run, watched.span), watched.span
    with run.database.begin() as connection:
        assets, old = list_assets(connection), load_held(connection)
    lately = old.on(span.first - DAY) | old.on(span.last)
    earlier = [a for a in assets.values() if a.id in lately and a.choice != "unwatch"]
    kept = _still_needed(run, held, watched.problems, earlier)
    priced = {*watched.problems, *(asset.name for asset in kept if asset.life != "delisted")}
    found: dict[str, str | None] = {}
    for exchange in dict.fromkeys(source.exchange for source in run.settings.sources):
        own = tuple(asset.symbol for asset in kept if asset.source == exchange)
        if not (own or unwatched_forms(held, priced)):
            continue
        skip = tuple(a.symbol for a in assets.values() if a.source == exchange and a.choice == "unwatch")
        pick = partial(_pick, held, frozenset(priced), skip)
        result = fetch(run, FetchRequest(exchange, span, own, pick=pick))
        if result.down and not result.problems:
            run.summary.problems.append(f"The held coins could not be looked up. {result.down}")
        priced |= result.names - result.gone
        found |= {name: result.problems.get(name) for name in result.names - watched.problems.keys()}
        run.summary.prices_added += result.added
        run.summary.prices_revised += result.revised
    run.summary.assets += len(found)
    run.summary.problems += grouped_problems({name: why for name, why in found.items() if why})
    _record(run, old, span, found)
    return replace(watched, problems={**watched.problems, **dict(sorted(found.items()))})


def _held_rows(run: RunContext, span: Span) -> Held:
    """A book that cannot be read tonight is taken to hold what it last did."""
    files = [file for file in expected_book_files(run.database, run.settings, span.last) if file.book.watch]
    held = []
    with run.database.begin() as connection:
        for file in files:
            last = last_readable(connection, file.book.name, span.last, rows=True) if file.problem else None
            held.append((file.book, last.rows if last else file.content.positions))
    return held


def _still_needed(
    run: RunContext, held: Held, watched: Mapping[str, object], earlier: Collection[Asset]
) -> list[Asset]:
    exchanges = {source.exchange for source in run.settings.sources}
    needed = unwatched_forms(held, watched.keys(), (asset.symbol for asset in earlier))
    return [asset for asset in earlier if asset.source in exchanges and form_of(asset.name) in needed]


def _pick(held: Held, priced: Collection[str], skip: Collection[str], listed: Collection[str]) -> list[str]:
    unwanted = {form_of(symbol) for symbol in skip}
    return pairs_for(unwatched_forms(held, priced, listed) - unwanted, listed, priced)


def _record(run: RunContext, old: Universe, span: Span, names: Collection[str]) -> None:
    """The latest night replaces what was held on its days. Any other run only adds to it."""
    with run.database.begin() as connection:
        assets = list_assets(connection)
        spans = {id_: outside(days, [span] if run.is_latest else []) for id_, days in old.spans.items()}
        spans |= {assets[name].id: [*spans.get(assets[name].id, ()), span] for name in names}
        save_held(connection, old, Universe(spans))
