"""Download on a thread for each exchange, so that the caller can store one symbol while the next arrives."""

import queue
import threading
from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path

from stadf.market.exchanges.checks import check_exchanges
from stadf.market.exchanges.clean_candles import day_number, day_of
from stadf.market.exchanges.client import Client
from stadf.market.exchanges.events import (
    ClockWrong,
    Event,
    Listing,
    Notice,
    Outage,
    SourceFailed,
    Wanted,
    Watchlist,
)
from stadf.market.exchanges.failures import Failure
from stadf.market.exchanges.fetch_symbol import fetch_asset
from stadf.market.exchanges.pacing import Stopped
from stadf.market.exchanges.ranking import in_maintenance
from stadf.market.exchanges.watchlist import Choice, choose
from stadf.settings import Source

# Events that may wait for a slow caller. It bounds memory, since one event can hold years of candles.
BACKLOG = 8

_Symbols = Mapping[str, Collection[str]] | None
_Stream = Generator[Event | Notice, None, None]
_Message = Event | Notice | BaseException | None


def pull(
    sources: Sequence[Source],
    *,
    wanted: Wanted,
    keep: _Symbols = None,
    only: _Symbols = None,
    previous: _Symbols = None,
    bans: Path | None = None,
) -> Generator[Event, None, None]:
    """Yield each exchange's `Watchlist`, then one event per symbol, unless `SourceFailed` cuts it short.

    `keep` adds symbols to an exchange's watchlist. `only` replaces the watchlists, and exchanges that
    it does not name are skipped. `previous` is the last top N, for an exchange that cannot be ranked.
    `bans` is a file in which bans are remembered. Closing the generator stops the threads.
    """
    stream = pull_with_notices(sources, wanted=wanted, keep=keep, only=only, previous=previous, bans=bans)
    with closing(stream):
        yield from (event for event in stream if isinstance(event, Event))


def pull_with_notices(
    sources: Sequence[Source],
    *,
    wanted: Wanted,
    keep: _Symbols = None,
    only: _Symbols = None,
    previous: _Symbols = None,
    skip: _Symbols = None,
    bans: Path | None = None,
    cancel: threading.Event | None = None,
    pick: Callable[[Collection[str]], Collection[str]] | None = None,
) -> _Stream:
    """As `pull`, with a `Listing` after each `Watchlist`, and `ClockWrong` and `Outage` where they apply.

    `skip` takes symbols off a watchlist. Setting `cancel` ends the events early.
    `pick` adds to `only` whichever it returns of the symbols that an exchange trades.
    """
    groups: dict[str, list[Source]] = {}
    for source in sources:
        if only is None or source.exchange in only:
            groups.setdefault(source.exchange, []).append(source)
    check_exchanges([group[0] for group in groups.values()])

    def choice(client: Client) -> Choice:
        name = client.name
        if only is not None:
            picked = pick([symbol for symbol, pair in client.markets.items() if pair.active]) if pick else ()
            return Choice(tuple(sorted({*only[name], *picked})))
        kept, last_top, skipped = ((given or {}).get(name, ()) for given in (keep, previous, skip))
        symbols, failure = choose(client, groups[name], kept, last_top)
        return Choice(tuple(symbol for symbol in symbols if symbol not in skipped), failure)

    stop = threading.Event()
    streams = {name: _events(Client(group, stop, bans), choice, wanted) for name, group in groups.items()}
    yield from _side_by_side(streams, stop, cancel or stop)


def _events(client: Client, choice: Callable[[Client], Choice], wanted: Wanted) -> _Stream:
    with closing(client):
        try:
            symbols, unranked = choice(client)
            if symbols or not unranked:
                yield Watchlist(client.name, symbols)
                yield from _fetch(client, symbols, wanted)
            if unranked:
                raise unranked
        except Failure as failure:
            if failure.is_transient:
                yield Outage(client.name)
            yield SourceFailed(client.name, str(failure))


def _fetch(client: Client, symbols: Sequence[str], wanted: Wanted) -> _Stream:
    if not symbols:
        return
    halted = frozenset(symbol for symbol, market in client.markets.items() if not market.active)
    sound = not (client.listing_failures or in_maintenance(client))
    yield Listing(client.name, frozenset(client.markets), sound, halted)
    clock, warned = client.clock, False
    for symbol in symbols:
        spans = wanted(client.name, symbol)
        if spans and not warned and clock.is_wrong_about(day_number(max(last for _, last in spans))):
            warned = True
            yield ClockWrong(client.name, day_of(clock.last_closed_day), clock.complaint())
        yield fetch_asset(client, symbol, spans)


def _side_by_side(
    streams: Mapping[str, _Stream], stop: threading.Event, cancel: threading.Event
) -> Iterator[Event | Notice]:
    messages: queue.Queue[_Message] = queue.Queue(BACKLOG)

    def send(message: _Message) -> None:
        while not stop.is_set():
            with suppress(queue.Full):
                return messages.put(message, timeout=0.1)
        raise Stopped

    def receive() -> _Message:
        while not cancel.is_set():
            with suppress(queue.Empty):
                return messages.get(timeout=0.2)
        return None

    def work(stream: _Stream) -> None:
        with suppress(Stopped), closing(stream):
            try:
                for event in stream:
                    send(event)
            except BaseException as error:
                send(error)
            send(None)

    threads = [
        threading.Thread(target=work, args=(stream,), name=f"stadf-pull-{name}", daemon=True)
        for name, stream in streams.items()
    ]
    for thread in threads:
        thread.start()
    try:
        for _ in threads:
            while (message := receive()) is not None:
                if isinstance(message, BaseException):
                    raise message
                yield message
    finally:
        stop.set()
        # A thread stuck in a request ends with that request; Ctrl-C should not have to wait for it.
        for thread in threads:
            thread.join(timeout=2)
