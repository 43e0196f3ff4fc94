"""A year unattended: 365 nights of three books, on the practice exchange and a real SMTP server."""

import itertools
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest

from stadf.commands.ack import decide
from stadf.errors import StadfError
from stadf.job.stages.publish import stage as publish
from stadf.market.candles import Candle
from stadf.market.practice import PracticeExchange, Reply
from stadf.store.db.connection import open_database
from tests.support.books import book, every_word, received, write_book
from tests.support.site import DAY, Site, body

NIGHTS, PAST = 365, 850
FIRST = DAY - timedelta(NIGHTS - 1)
# By coin: the nights on which a 60-day bubble peaks, and on which a boom of three jumps does.
BUBBLES = {"GONE": [104], "PRINT": [175], "TWICE": [84, 302], "SHY": [135]}
BOOMS = {"JUMPY": [45, 300], "NEW": [75], "FLAKY": [218]}
COINS = [*BUBBLES, *BOOMS, "HALT", "SPLIT", "SWAP", "CALM"]
LISTED, DELISTED, HALTED, RESCALED, SWAPPED = 30, 100, range(140, 200), 150, 230
PRINTS = {("PRINT", 170): 0.1, ("CALM", 250): 10}
OUTAGE, ONE_FAILS, GREYLISTED, REFUSED = (80, 81), (220, 221), (130, 131), 300
EXITS = {**dict.fromkeys([*OUTAGE, *GREYLISTED, REFUSED], 1), **dict.fromkeys(ONE_FAILS, 3)}
BOOKS = {
    "alpha": {"SIM_TWICE": 1013, "SIM_SPLIT": 400},
    "beta": {"SIM_JUMPY": -517, "SIM_CALM": 2000},
    "gamma": {"SIM_SHY": 731, "SIM_PRINT": 300},
}
DECIDING = range(20, NIGHTS, 30)


def symbol(coin):
    return f"SIM_{coin}/USDT"


def year_of(coin):
    """By night, from 850 before the first."""
    nights = np.arange(-PAST, NIGHTS)
    logs = np.random.default_rng(COINS.index(coin)).normal(0, 0.015, len(nights)).cumsum()
    for peak in BUBBLES.get(coin, ()):
        logs += 0.9 * np.expm1(3 * np.clip(nights - peak + 60, 0, 60) / 60) / np.expm1(3)
        logs -= 0.9 * np.clip(nights - peak, 0, 12) / 12
    for peak in BOOMS.get(coin, ()):
        logs += (
            sum(0.48 * (nights >= peak - back) for back in (12, 6, 0))
            - 1.2 * np.clip(nights - peak - 8, 0, 10) / 10
        )
    closes = 10 * np.exp(logs)
    candles = {}
    for night, before, close in zip(nights[1:].tolist(), closes.tolist(), closes[1:].tolist(), strict=False):
        unit = 1000 if coin == "SWAP" and night >= SWAPPED else 1
        before, close = unit * before, unit * close * PRINTS.get((coin, night), 1)
        if not ((coin == "NEW" and night < LISTED) or (coin == "HALT" and night in HALTED)):
            day = FIRST + timedelta(night)
            candles[night] = Candle(day, close, before, max(before, close), min(before, close), 1e6 / close)
    return candles


def rescaled(candle):
    return Candle(candle.day, *(price * 100 for price in candle[1:5]), candle.volume / 100)


def set_the_scene(exchange, mail, years, night):
    for coin, candles in years.items():
        known = [candle for when, candle in candles.items() if when <= night]
        exchange.market[symbol(coin)] = (
            list(map(rescaled, known)) if coin == "SPLIT" and night >= RESCALED else known
        )
        if not known or (coin == "GONE" and night >= DELISTED):
            del exchange.market[symbol(coin)]
    (exchange.halted.add if night in HALTED else exchange.halted.discard)(symbol("HALT"))

    def intercept(request):
        down = night in OUTAGE or (night in ONE_FAILS and request.symbol == symbol("FLAKY"))
        return Reply.html(503) if down else None

    exchange.intercept = intercept
    exchange.requests.clear()
    replies = (
        itertools.repeat("451 Try later") if night in GREYLISTED else iter(["554 No"] * (night == REFUSED))
    )
    mail.on_message = lambda: setattr(mail, "refuse_message", next(replies, None))


def acknowledge_what_is_open(site):
    with open_database(site.settings, "create") as database, database.begin() as connection:
        return [
            decide(connection, site.settings, row["id"], by="Ann", text="Hold", book=row["book"]).episode
            for row in site.rows("episodes")
            if not row["closed"]
        ]


def assert_books_were_served(site, mail, published, decided):
    """Each book had every night's mail and risk, heard of each loss once, and nothing of the others."""
    nights = [str(FIRST + timedelta(night)) for night in range(NIGHTS) if night not in OUTAGE]
    for name, held in BOOKS.items():
        letters = received(mail, f"{name}@example.com")
        reports = {one["Subject"][:10]: one for one in letters if "-report" in one["Message-ID"]}
        assert list(reports) == nights
        assert [
            other for other in BOOKS for one in letters if other != name and other in every_word(one)
        ] == []
        kept = [row for row in site.rows("messages") if row["book"] == name and row["kind"] == "report"]
        assert [" ".join(row["text"].split()) for row in kept] == [body(one) for one in reports.values()]
        risk = [row for row in site.rows("risk") if row["book"] == name]
        assert [str(row["day"]) for row in risk] == nights
        assert sum(row["var_95"] is not None for row in risk) > 0.9 * NIGHTS
        hurting = {f"binance:{coin}/USDT": "crash" if size > 0 else "rally" for coin, size in held.items()}
        losses = [
            row for row in site.rows("episodes", first=FIRST) if hurting.get(row["asset"]) == row["kind"]
        ]
        opened = Counter(
            change.episode.id
            for day in nights
            for change in published[day][name].episode_changes
            if change.transition == "opened"
        )
        assert losses
        for row in losses:
            assert opened[row["id"]] == 1, row
            day = next(day for day in nights if day >= str(row["opened"]))
            assert row["asset"].partition(":")[2].partition("/")[0] in reports[day]["Subject"]
    assert len(decided) > 20
    assert [row["episode"] for row in site.rows("decisions")] == decided
    assert any(row["kind"] == "limit" and row["closed"] for row in site.rows("episodes"))


@pytest.mark.slow
def test_a_year_of_nights(tmp_path, mail, monkeypatch):
    years, published, exits = {coin: year_of(coin) for coin in COINS}, {}, {}
    recall, decided = publish.load_nights, []

    def remember(connection, config, day, windows, audiences):
        nights = recall(connection, config, day, windows, audiences)
        published.setdefault(str(day), {night.audience.book: night for night in nights})
        return nights

    monkeypatch.setattr(publish, "load_nights", remember)
    with PracticeExchange({}) as exchange:
        site = Site(tmp_path / "home", exchange).mail_to(mail)
        site.watch(top=20, quote="USDT", symbols=[symbol("HALT"), symbol("SWAP")])
        site.configure(books=[book(name, limits={"flagged": 0.4}) for name in BOOKS])
        for name, held in BOOKS.items():
            write_book(site.home / f"{name}.csv", *held.items())
        for night in range(NIGHTS):
            set_the_scene(exchange, mail, years, night)
            try:
                status = site.night(FIRST + timedelta(night)).exit_status
            except StadfError as error:
                status = error.exit_status
            exits |= {night: status} if status else {}
            decided += acknowledge_what_is_open(site) if night in DECIDING else []
    assert exits == EXITS

    firms = received(mail, site.settings.email.recipients[0])
    reports = [message for message in firms if "-report" in message["Message-ID"]]
    days = [message["Subject"][:10] for message in reports]
    assert days == [
        str(FIRST + timedelta(night)) for night in range(NIGHTS) if night not in (*OUTAGE, REFUSED)
    ]
    notices = {message["Subject"][:10] for message in firms if message not in reports}
    assert notices == {str(FIRST + timedelta(night)) for night in (*OUTAGE, REFUSED)}

    told, events = Counter(), Counter()
    for day, message in zip(days, reports, strict=True):
        night = published[day][None]
        events.update((event.asset.split("_")[1].partition("/")[0], event.kind) for event in night.events)
        for dataset, changes in (("alerts", night.changes), ("surges", night.surge_changes)):
            for asset, kind, _, spell in changes:
                told[dataset, asset, spell.opened, kind] += 1
                assert asset.partition(":")[2].partition("/")[0] in body(message)
    due = Counter()
    for dataset in ("alerts", "surges"):
        for row in site.rows(dataset, first=FIRST):
            spell = dataset, row["asset"], row["opened"]
            due.update((*spell, kind) for kind in ("opened", row["outcome"]) if kind)
            if spell[:2] == ("alerts", f"binance:{symbol('PRINT')}") and row["opened"] < FIRST + timedelta(
                170
            ):
                # On its own night the bad print looked like a crash, so the next mail took it back.
                due.update((*spell, kind) for kind in ("burst", "opened"))
    # The other bad print looked like a surge for one night.
    false_surge = "surges", f"binance:{symbol('CALM')}", FIRST + timedelta(250)
    due.update((*false_surge, kind) for kind in ("opened", "withdrawn"))
    assert told == due
    assert {kind for *_, kind in due} >= {"opened", "burst", "interrupted"}
    assert sum(key[0] == "alerts" for key in due) >= 10 and sum(key[0] == "surges" for key in due) >= 8
    expected = {
        "NEW": ["listed"],
        "GONE": ["delisted"],
        "HALT": ["halted", "resumed"],
        "SPLIT": ["rescaled"],
        "PRINT": ["restored"],
        "FLAKY": ["lost", "found"],
    }
    assert events == Counter((coin, kind) for coin, kinds in expected.items() for kind in kinds)
    assert_books_were_served(site, mail, published, decided)
