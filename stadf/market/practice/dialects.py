"""The routes, names, paging and errors of the four exchanges that the practice exchange imitates."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from stadf.market.candles import Candle
from stadf.market.practice.candle_store import DAY, CandleStore, opened
from stadf.market.practice.messages import Reply, Request
from stadf.market.practice.naming import BINANCE, COINBASE, KRAKEN, OKX, Names

Query = Mapping[str, str]


def _texts(*values: float | None) -> list[str | None]:
    return [None if value is None else str(value) for value in values]


def _prices(candle: Candle) -> list[str | None]:
    return _texts(candle.open, candle.high, candle.low, candle.close)


def _limit(query: Query, default: int, most: int) -> int:
    return max(1, min(int(query.get("limit", default)), most))


def _binance_markets(store: CandleStore) -> Any:
    return {
        "symbols": [
            {
                "symbol": BINANCE.id(store, symbol),
                "baseAsset": BINANCE.parts(symbol)[0],
                "quoteAsset": BINANCE.parts(symbol)[1],
                "status": "BREAK" if symbol in store.halted else "TRADING",
            }
            for symbol in store.market
        ]
    }


def _binance_tickers(store: CandleStore) -> Any:
    return [
        {
            "symbol": BINANCE.id(store, symbol),
            "lastPrice": str(last),
            "quoteVolume": str(last * size),
            "bidQty": "1",
        }
        for symbol, (last, size) in store.latest().items()
    ]


def _binance_candles(store: CandleStore, symbol: str, query: Query) -> Reply:
    if query.get("interval") != "1d":
        return Reply.json({"code": -1120, "msg": "Invalid interval."}, 400)
    start, end = float(query.get("startTime", 0)) / 1000, float(query.get("endTime", math.inf)) / 1000
    take = store.oldest if "startTime" in query else store.newest
    page = take(store.between(symbol, start, end), _limit(query, 500, 1000))
    # Written by hand, since a backfill spends most of the server's time here.
    rows = ",".join(
        [f'[{opened(c)}000,"{c.open}","{c.high}","{c.low}","{c.close}","{c.volume}"]' for c in page]
    )
    return Reply(200, f"[{rows}]".replace('"None"', "null").replace("[0000,", "[0,").encode())


def _coinbase_markets(store: CandleStore) -> Any:
    return [
        {"id": COINBASE.id(store, symbol), "status": "delisted" if symbol in store.halted else "online"}
        for symbol in store.market
    ]


def _coinbase_rows(candles: list[Candle]) -> Any:
    return [[opened(c), c.low, c.high, c.open, c.close, c.volume] for c in reversed(candles)]


def _coinbase_tickers(store: CandleStore) -> Any:
    return {
        COINBASE.id(store, symbol): _coinbase_rows(series[-1:]) for symbol, series in store.market.items()
    }


def _coinbase_candles(store: CandleStore, symbol: str, query: Query) -> Reply:
    if query.get("granularity") != str(DAY):
        return Reply.json({"message": "Unsupported granularity"}, 400)
    if "start" in query and "end" in query:
        start, end = (datetime.fromisoformat(query[key]).timestamp() for key in ("start", "end"))
        if end - start > 300 * DAY:
            return Reply.json({"message": "The range holds more than 300 candles"}, 400)
        return Reply.json(_coinbase_rows(store.newest(store.between(symbol, start, end), 300)))
    return Reply.json(_coinbase_rows(store.newest(store.series(symbol), 300)))


def _kraken(result: Any) -> Any:
    return {"error": [], "result": result}


def _kraken_markets(store: CandleStore) -> Any:
    return _kraken(
        {
            KRAKEN.id(store, symbol): {
                "altname": KRAKEN.id(store, symbol),
                "base": KRAKEN.parts(symbol)[0],
                "quote": KRAKEN.parts(symbol)[1],
                "status": "cancel_only" if symbol in store.halted else "online",
            }
            for symbol in store.market
        }
    )


def _kraken_tickers(store: CandleStore) -> Any:
    return _kraken(
        {
            KRAKEN.id(store, symbol): {"c": _texts(last), "v": _texts(size, size), "p": _texts(last, last)}
            for symbol, (last, size) in store.latest().items()
        }
    )


def _kraken_candles(store: CandleStore, symbol: str, query: Query) -> Reply:
    if query.get("interval") != "1440":
        return Reply.json({"error": ["EGeneral:Invalid arguments"]})
    since = int(query.get("since", 0))
    page = store.oldest([c for c in store.series(symbol)[-720:] if opened(c) >= since], 720)
    rows = [[opened(c), *_prices(c), *_texts(c.close, c.volume), 1] for c in page]
    return Reply.json(_kraken({KRAKEN.id(store, symbol): rows}))


def _okx(data: Any) -> Any:
    return {"code": "0", "msg": "", "data": data}


def _okx_markets(store: CandleStore) -> Any:
    return _okx(
        [
            {
                "instId": OKX.id(store, symbol),
                "instType": "SPOT",
                "baseCcy": OKX.parts(symbol)[0],
                "quoteCcy": OKX.parts(symbol)[1],
                "state": "suspend" if symbol in store.halted else "live",
            }
            for symbol in store.market
        ]
    )


def _okx_tickers(store: CandleStore) -> Any:
    return _okx(
        [
            {
                "instId": OKX.id(store, symbol),
                "instType": "SPOT",
                "last": str(last),
                "volCcy24h": str(last * size),
            }
            for symbol, (last, size) in store.latest().items()
        ]
    )


def _okx_history(store: CandleStore, symbol: str, query: Query, oldest: float = -math.inf) -> Reply:
    # Without "utc", the day is Hong Kong's.
    shift = {"1Dutc": 0, "1D": -8 * 3600}.get(query.get("bar", ""))
    if shift is None:
        return Reply.json({"code": "51000", "msg": "Parameter bar error", "data": []}, 400)
    start = (float(query.get("before", 0)) + 1) / 1000 - shift
    end = (float(query.get("after", math.inf)) - 1) / 1000 - shift
    page = store.newest(store.between(symbol, max(start, oldest), end), _limit(query, 100, 300))
    rows = [[str((opened(c) + shift) * 1000), *_prices(c), *_texts(c.volume)] for c in reversed(page)]
    return Reply.json(_okx(rows))


def _okx_candles(store: CandleStore, symbol: str, query: Query) -> Reply:
    recent = store.series(symbol)[-1440:]
    return _okx_history(store, symbol, query, opened(recent[0]) if recent else -math.inf)


@dataclass(frozen=True)
class _CandleRoute:
    names: Names
    key: str
    answer: Callable[[CandleStore, str, Query], Reply]
    unknown: Reply


_OKX_UNKNOWN = Reply.json({"code": "51001", "msg": "Instrument ID does not exist", "data": []})
_CANDLES = {
    "/api/v3/klines": _CandleRoute(
        BINANCE, "symbol", _binance_candles, Reply.json({"code": -1121, "msg": "Invalid symbol."}, 400)
    ),
    "/products/{id}/candles": _CandleRoute(
        COINBASE, "id", _coinbase_candles, Reply.json({"message": "NotFound"}, 404)
    ),
    "/0/public/OHLC": _CandleRoute(
        KRAKEN, "pair", _kraken_candles, Reply.json({"error": ["EQuery:Unknown asset pair"]})
    ),
    "/api/v5/market/candles": _CandleRoute(OKX, "instId", _okx_candles, _OKX_UNKNOWN),
    "/api/v5/market/history-candles": _CandleRoute(OKX, "instId", _okx_history, _OKX_UNKNOWN),
}
_LISTS: dict[str, Callable[[CandleStore], Any]] = {
    "/api/v3/exchangeInfo": _binance_markets,
    "/api/v3/ticker/24hr": _binance_tickers,
    "/currencies": lambda _: [],
    "/products": _coinbase_markets,
    "/products/spark-lines": _coinbase_tickers,
    "/0/public/Assets": lambda _: _kraken({}),
    "/0/public/AssetPairs": _kraken_markets,
    "/0/public/Ticker": _kraken_tickers,
    "/api/v5/public/instruments": _okx_markets,
    "/api/v5/market/tickers": _okx_tickers,
}


def answer(store: CandleStore, path: str, query: dict[str, str]) -> tuple[Request, Reply]:
    """The four exchanges share no path, so the path tells which one is meant."""
    request = Request(path, query)
    if path in _LISTS:
        return request, Reply.json(_LISTS[path](store))
    match path.split("/"):
        case ["", "products", market_id, "candles"]:
            path, query = "/products/{id}/candles", {**query, "id": market_id}
    if path not in _CANDLES:
        return request, Reply.html(404)
    route = _CANDLES[path]
    symbol = route.names.symbol(store, query.get(route.key, ""))
    if symbol is None:
        return request, route.unknown
    try:
        reply = route.answer(store, symbol, query)
    except ValueError:
        reply = Reply.json({"message": "A time or a limit in the query is malformed"}, 400)
    return request._replace(symbol=symbol), reply
