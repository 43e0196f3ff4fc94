"""Nights to render, built from simulated prices and stated figures."""

import zlib
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from stadf.books.netting import value_book
from stadf.books.price_board import PriceBoard, Quote
from stadf.books.valuation import Valuer
from stadf.market.holdings import Book, Position
from stadf.model.book_move import BookMove, PositionMove
from stadf.model.episodes import ALERT, SURGE, EpisodeChange, EpisodeState, Outcome
from stadf.model.night import (
    AssetDay,
    Breadth,
    Detail,
    Event,
    Evidence,
    MarketNight,
    Move,
    Night,
    Note,
    Profile,
)
from stadf.model.records import Cause, Prices, Result, Returns, Status
from stadf.model.stakes import Stakes
from stadf.settings import Method

DAY = date(2021, 2, 20)
# p_sadf, p_corrected and p_live.
FIGURES = {
    "alert": (0.0004, 0.004, 0.001),
    "watch": (0.02, 0.21, 0.03),
    "falling": (0.3, 0.012, 1.0),
    "explained": (0.003, 0.4, 0.35),
    "clear": (0.62, 0.77, 0.5),
}


def ago(days):
    return DAY - timedelta(days)


def asset(symbol, status="clear", cause=None, close=450.0, opened=20, source="sim", window=365, **figures):
    """An alert's run-up starts at a third of `close` 60 days ago, and peaks 11% above it 3 days ago."""
    rng = np.random.default_rng(zlib.crc32(symbol.encode()))
    days = np.arange(np.datetime64(ago(window)), np.datetime64(ago(-1)))
    steps = rng.normal(0, 0.02, window) * np.linspace(0.6, 1.6, window)
    logs = np.concatenate(([0], steps.cumsum()))
    if status == "alert":
        logs[-61:] = logs[-61] + np.log(np.append(np.geomspace(1, 10 / 3, 58), [3.2, 3.1, 3]))
    closes = close * np.exp(logs - logs[-1])
    cause = Cause(cause or "stale") if cause or status == "untested" else None
    result = Result(DAY, window, Status(status), f"the stored reason for {status}", "0" * 16, cause)
    if not cause:
        p_sadf, p_corrected, p_live = FIGURES[status]
        result = result._replace(
            close=close,
            sample_start=ago(window),
            sample_size=window,
            missing_days=0,
            sadf=2.51,
            gsadf=3.12,
            stadf=1.73,
            gstadf=2.94,
            live_tadf=3.35,
            p_sadf=p_sadf,
            p_gsadf=0.11,
            p_stadf=0.23,
            p_gstadf=0.34,
            p_corrected=p_corrected,
            span_start=ago(90),
            span_end=ago(10),
            direction="down" if status == "falling" else "up",
            p_live=p_live,
            q_live=min(1, 4 * p_live),
            min_window=38,
            bandwidth=0.0523,
            runup_start=ago(60),
            runup_close=close / 3,
            peak_day=ago(3),
            peak_close=close / 0.9,
        )
        if status in ("alert", "watch"):
            result = result._replace(p_sadf_b=0.017, p_sbz=0.027, p_sign_union=0.037)
    result = result._replace(**figures)
    alert = (
        EpisodeState(ALERT, ago(opened), ago(60), close / 3, ago(3), close / 0.9, window=window)
        if status == "alert"
        else None
    )
    past = np.clip(np.exp(rng.normal(0, 0.3, 180).cumsum() - 2), 0.001, 1)
    evidence = [
        Evidence(ago(k), Status.ALERT if alert and k <= opened else Status.CLEAR, p, p**0.5)
        for k, p in zip(range(180, 0, -1), past.tolist(), strict=True)
    ]
    detail = Detail(
        Prices(days, closes, closes),
        None if cause else Profile(days, np.append(0, (steps**2).cumsum() / (steps**2).sum())),
        (*evidence, Evidence(DAY, result.status, result.p_live, result.p_corrected)),
    )
    shown = None if status in ("clear", "untested") else detail
    return AssetDay(
        asset=f"{source}:{symbol}",
        result=result,
        results=(result,),
        episodes={ALERT: alert} if alert else {},
        detail=shown,
        returns=Returns() if cause else Returns(closes[-1] / closes[-2] - 1, closes[-1] / closes[-31] - 1),
    )


def moved_by(item, month, day=0.0):
    return replace(item, returns=Returns(day, month))


def surging(item, opened=10, odds=0.52, multiple=6):
    """The surge rose `multiple`-fold from a low 50 days ago, and is 20% below its peak of 2 days ago."""
    close = item.result.close or 450.0
    surge = EpisodeState(SURGE, ago(opened), ago(50), close / multiple, ago(2), close / 0.8)
    detail = item.detail or asset(item.asset, "explained", close=close).detail
    return replace(item, episodes={**item.episodes, SURGE: surge}, detail=detail, fall_odds=odds)


def surge_change(item, kind="opened"):
    if kind == "opened":
        return EpisodeChange(item.asset, kind, item.surge.opened, item.episodes[SURGE])
    surge = EpisodeState(SURGE, ago(20), ago(50), 150.0, ago(9), 750.0)
    if kind != "withdrawn":
        surge = surge._replace(closed=DAY, outcome=Outcome(kind))
    return EpisodeChange(item.asset, kind, DAY, surge)


def market(status="alert", **fields):
    entry = asset("index", status, source="market")
    entry = replace(entry, detail=entry.detail or asset("index", "explained").detail)
    return MarketNight(
        members=40, index=450.0, status=Status(status), surging_share=0.25, entry=entry, **fields
    )


def opening(item):
    return EpisodeChange(item.asset, "opened", item.alert.opened, item.episodes[ALERT])


def ending(item, kind="burst", opened=40, peak=750.0):
    alert = EpisodeState(ALERT, ago(opened), ago(90), peak / 5, ago(9), peak, window=365)
    if kind != "withdrawn":
        alert = alert._replace(closed=DAY, outcome=Outcome(kind))
    return EpisodeChange(item.asset, kind, DAY, alert)


def night(*assets, book=None, **fields):
    plain = Night(**{"day": DAY, "since": ago(1), "method": Method(), "assets": assets} | fields)
    return holding(plain, main=book) if book else plain


def board(assets, day=DAY):
    """A flagged asset with no close keeps its last."""
    quotes = []
    for entry in assets:
        quote = Quote.of(entry.asset, entry.result, surge=SURGE in entry.episodes)
        last = entry.detail and quote.close is None
        quotes.append(replace(quote, close=float(entry.detail.prices.closes[-1])) if last else quote)
    return PriceBoard(day, quotes)


def holding(plain, currency=None, **books):
    """The night with these books, each given as a `Book` of rows."""
    prices = board(plain.assets, plain.day)
    valued = tuple(
        replace(value_book(name, book.positions, Valuer(prices, currency=currency)), problem=book.problem)
        for name, book in books.items()
    )
    return replace(plain, books=valued, stakes=Stakes.of(valued))


def with_move(plain, amount, **fields):
    """Each book has moved by `amount`, out of a gross of 1,000,000 USD. LUNA made nearly all of it."""
    parts = (
        PositionMove(coin="LUNA", amount=amount - 50, change=-0.9),
        PositionMove(coin="CALM", amount=50, change=0.1),
    )
    move = BookMove(since=ago(1), currency="USD", amount=amount, gross=1e6, net=9e5, parts=parts, **fields)
    return replace(plain, books=tuple(replace(book, move=move, nightly_move=move) for book in plain.books))


def losing(symbol, kind="crash", start=1000.0, day=-0.2, opened=0, **fields):
    """An asset in a crash, a rally or a depeg, which closes at 450."""
    item = replace(asset(symbol, **fields), detail=asset(symbol, "explained").detail)
    episode = EpisodeState(kind, ago(opened), ago(20), start, DAY, 450.0)
    return moved_by(replace(item, episodes={kind: episode}, moved_peg=item.coin), 450 / start - 1, day)


def loss_change(item, transition="opened"):
    [episode] = item.episodes.values()
    return EpisodeChange(item.asset, transition, DAY, episode)


def crashing():
    """Each kind of loss hurts the book, and the market has crashed."""
    luna, doge = losing("LUNA/USD", opened=9), losing("DOGE/USD", "rally", start=100.0)
    peg = losing("PEG/USD", "depeg", start=500.0, status="untested", cause="pegged")
    crash = EpisodeState("crash", DAY, ago(20), 900.0, DAY, 450.0)
    index = market(
        "clear", episodes={"crash": crash}, episode_changes=(EpisodeChange("market", "opened", DAY, crash),)
    )
    changes = (loss_change(luna, "worsened"), loss_change(doge), loss_change(peg))
    book = Book((Position("LUNA", 9), Position("DOGE", -2), Position("PEG", 1)))
    plain = night(asset("CALM/USD"), luna, doge, peg, episode_changes=changes, market=index, book=book)
    return with_move(plain, -412_345, large_loss=True)


def busy():
    """Something in every section."""
    new = [asset("NEWA/USD", "alert", opened=0), asset("TINY/USD", "alert", close=8.123e-6, opened=0)]
    popped = asset("POP/USD", "explained")
    return night(
        asset("CALM/USD", close=55841.19),
        *new,
        popped,
        asset("OLD/USD", "alert", close=1913.0, p_live=0.02),
        asset("WARM/USD", "watch", close=9.5, missing_days=2),
        asset("DROP/USD", "falling", close=0.0543),
        asset("WILD/USD", "explained", close=72.0),
        asset("GONE/USD", "untested", reason="the last price is 4 days old"),
        episode_changes=(*map(opening, new), ending(popped)),
        moves=(Move("sim:WARM/USD", Status.CLEAR, Status.WATCH),),
        notes=(Note("sim:CALM/USD", ago(2), "revision", "the close changed from 51,000 to 51,200"),),
        breadth=tuple(Breadth(ago(k), 8, max(0, 3 - k // 20), k % 50 // 25 + 1) for k in range(120, -1, -1)),
    )


def booming():
    """The market in alert, with surges, a coin on two exchanges, news of every sort and holdings."""
    jump = surging(asset("JUMP/USD", "explained", close=0.5), opened=0, odds=0.61, multiple=14)
    young = replace(surging(asset("YOUNG/USD", "untested", "short"), odds=None), no_odds=Cause.SHORT)
    popped, gone = asset("POP/USD", "explained"), replace(asset("GONE/USD", "untested"), life="delisted")
    rows = [("BIG", 200.0), ("jump", 120_000.0), ("WARM", -20.0), ("CALM", 80.0), ("ODD", None, 5000.0)]
    return night(
        replace(asset("BIG/USD", "alert", source="kraken"), fall_odds=0.18),
        asset("BIG/USD", "watch", source="okx"),
        jump,
        young,
        popped,
        gone,
        asset("WARM/USD", "watch"),
        asset("CALM/USD"),
        asset("USDC/USD", "untested", "pegged"),
        episode_changes=(surge_change(jump), surge_change(popped, "burst")),
        moves=(Move(jump.asset, Status.CLEAR, Status.EXPLAINED),),
        events=(Event(gone.asset, DAY, "delisted"),),
        market=market(),
        book=Book(tuple(Position(*row) for row in rows)),
    )


def crowded(count, statuses=("alert", "watch", "falling", "explained", "untested", "clear"), name="C{}/USDT"):
    """`count` assets, taking the statuses in turn. Every other alert is new."""
    assets = [
        asset(name.format(k), statuses[k % len(statuses)], opened=20 * (k // len(statuses) % 2))
        for k in range(count)
    ]
    return night(
        *assets,
        episode_changes=tuple(opening(item) for item in assets if item.alert and item.alert.opened == DAY),
        moves=tuple(Move(item.asset, Status.CLEAR, item.result.status) for item in assets),
        notes=tuple(Note(item.asset, ago(1), "gap", "one day is missing") for item in assets),
        breadth=tuple(Breadth(ago(k), count, count // 10, count // 7) for k in range(365, -1, -1)),
    )
