"""Fetch exchanges side by side, one thread each, and hand the events to the caller's thread."""

import queue
import threading
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress

from stadf.market.exchanges.assets import fetch_asset
from stadf.market.exchanges.checks import check_exchanges
from stadf.market.exchanges.client import Client, Stopped
from stadf.market.exchanges.events import Event, SourceFailed, Wanted, Watchlist
from stadf.market.exchanges.failures import Failure
from stadf.market.exchanges.watchlist import choose
from stadf.settings import Source

# Events that may wait for a slow caller. It bounds memory, since one event can hold years of candles.
BACKLOG = 8

_Message = Event | BaseException | None


def pull(
    sources: Sequence[Source],
    *,
    wanted: Wanted,
    keep: Mapping[str, Collection[str]] | None = None,
    only: Mapping[str, Collection[str]] | None = None,
) -> Generator[Event, None, None]:
    """Yield each exchange's `Watchlist`, then one event per symbol, unless `SourceFailed` cuts it short.

    `keep` adds symbols to an exchange's watchlist. `only` replaces the watchlists, and exchanges that
    it does not name are skipped. Closing the generator stops the threads.
    """
    groups: dict[str, list[Source]] = {}
    for source in sources:
        if only is None or source.exchange in only:
            groups.setdefault(source.exchange, []).append(source)
    check_exchanges([group[0] for group in groups.values()])
    stop = threading.Event()
    streams = {
        name: _events(
            Client(group, stop),
            group,
            wanted,
            (keep or {}).get(name, ()),
            None if only is None else only[name],
        )
        for name, group in groups.items()
    }
    yield from _side_by_side(streams, stop)


def _events(
    client: Client,
    sources: Sequence[Source],
    wanted: Wanted,
    keep: Collection[str],
    only: Collection[str] | None,
) -> Generator[Event, None, None]:
    with closing(client):
        try:
            symbols = choose(client, sources, keep) if only is None else tuple(sorted(set(only)))
            yield Watchlist(client.name, symbols)
            for symbol in symbols:
                yield fetch_asset(client, symbol, wanted)
        except Failure as failure:
            yield SourceFailed(client.name, str(failure))


def _side_by_side(
    streams: Mapping[str, Generator[Event, None, None]], stop: threading.Event
) -> Iterator[Event]:
    messages: queue.Queue[_Message] = queue.Queue(BACKLOG)

    def send(message: _Message) -> None:
        while not stop.is_set():
            with suppress(queue.Full):
                return messages.put(message, timeout=0.1)
        raise Stopped

    def work(stream: Generator[Event, None, None]) -> None:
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
            while (message := messages.get()) is not None:
                if isinstance(message, BaseException):
                    raise message
                yield message
    finally:
        stop.set()
        # A thread stuck in a request ends with that request; Ctrl-C should not have to wait for it.
        for thread in threads:
            thread.join(timeout=2)
