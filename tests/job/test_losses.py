"""Who is mailed when a coin collapses, a peg fails or a book loses money."""

import json
from datetime import date, timedelta

import pytest

from stadf.market.candles import Candle
from stadf.market.practice import PracticeExchange, folder_market
from stadf.model.audience import Audience
from stadf.queries.night import read_night
from stadf.store.db.connection import open_database
from tests.support.site import DAY, Site, ago, body

STEADY = [100, 104, 101, 105] * 10


def serve(site, *, ending=DAY, **closes):
    """Coins too young to test, whose last closes are on `ending`."""
    for coin, own in closes.items():
        site.exchange.market[f"{coin}/USDT"] = [
            Candle(ending - timedelta(len(own) - 1 - n), close, own[max(n - 1, 0)], None, None, 1e6)
            for n, close in enumerate(own)
        ]
    symbols = sorted(symbol for symbol in site.exchange.market if not symbol.startswith("SIM_"))
    return site.watch(symbols=symbols).configure(email={"send": "changes"})


def hold(site, file="holdings.csv", **quantities):
    (site.home / file).write_text("coin,quantity\n" + "".join(f"{c},{q}\n" for c, q in quantities.items()))


def news(night):
    return {
        (change.asset.partition(":")[2], change.episode.kind, change.transition)
        for change in night.episode_changes
    }


def mailed(site):
    return {date.fromisoformat(message["Subject"][:10]): message for message in site.outbox()}


def nights(site, first, last=0):
    return [site.night(ago(back)).night for back in range(first, last - 1, -1)]


def test_a_crash_is_news_to_the_longs_a_rally_to_the_shorts_and_a_depeg_to_all(site, database_url):
    serve(site, FALL=[*STEADY, 70, 70], RISE=[*STEADY, 150, 150], USDC=[1] * 41 + [0.9], PEG=[1] * 42)
    books = {"long": {"FALL": 1, "RISE": 1}, "short": {"FALL": -1, "RISE": -1}, "cash": {}}
    for name, held in books.items():
        hold(site, f"{name}.csv", USDT=1e6, **held)
    site.configure(database_url=database_url, books=[{"name": n, "file": f"{n}.csv"} for n in books])
    nights(site, 2)
    crash, rally = ("FALL/USDT", "crash", "opened"), ("RISE/USDT", "rally", "opened")
    with open_database(site.settings, "read") as database, database.begin() as connection:
        seen = {
            (name, back): read_night(connection, site.settings, ago(back), Audience.of(name))
            for name in ("", *books)
            for back in (1, 0)
        }
    assert [news(seen[name, 1]) for name in ("", *books)] == [{crash, rally}, {crash}, {rally}, set()]
    assert [len(seen[name, 1].other_changes) for name in ("", *books)] == [0, 1, 1, 2]
    assert all(news(seen[name, 0]) == {("USDC/USDT", "depeg", "opened")} for name in ("", *books))
    assert [entry.moved_peg for entry in seen["cash", 0].assets if entry.moved_peg] == ["USDC"]
    quiet = site.sql("SELECT audience, CAST(day AS TEXT) FROM reports WHERE NOT mailed")
    assert quiet == [("cash", str(ago(1)))]


def test_a_coin_bought_in_its_crash_is_news_once_and_one_sold_is_none(site):
    serve(site, FALL=[*STEADY, 70, 69, 68, 67, 66, 40])
    hold(site, USDT=1e6)
    nights(site, 6, 4)
    hold(site, USDT=1e6, FALL=1)
    bought, _ = nights(site, 3, 2)
    hold(site, USDT=1e6)
    _, sold = nights(site, 1)
    assert (news(bought), news(sold)) == ({("FALL/USDT", "crash", "opened")}, set())
    assert list(mailed(site)) == [ago(6), ago(3)]


def test_a_bad_print_is_a_crash_for_one_night_and_so_is_a_step_that_it_made(site):
    serve(site, SLIP=[*STEADY, 10, 105, 104], FALL=[*STEADY[1:], 70, 7, 70, 70])
    hold(site, USDT=1e6, SLIP=1, FALL=1)
    _, told, undone, _ = nights(site, 3)
    assert news(told) == {("SLIP/USDT", "crash", "opened"), ("FALL/USDT", "crash", "worsened")}
    assert news(undone) == {("SLIP/USDT", "crash", "withdrawn")}
    assert [(event.asset, event.kind) for event in undone.events] == [("binance:FALL/USDT", "corrected")]
    assert undone.books[0].move.amount == pytest.approx(0)
    assert list(mailed(site)) == [ago(3), ago(2), ago(1)]
    assert [row["asset"] for row in site.rows("episodes")] == ["binance:FALL/USDT"]


def test_small_losses_add_up_to_news_and_a_trade_is_no_loss(site):
    serve(site, SLOW=[*STEADY, 100, 96, 92, 89, 88])
    hold(site, SLOW=1000)
    nights(site, 4, 3)
    hold(site, SLOW=10)
    _, third, last = nights(site, 2)
    move, nightly = third.books[0].move, third.books[0].nightly_move
    assert (move.since, move.amount, move.gross) == (ago(4), pytest.approx(-11_000), 100_000)
    assert (nightly.since, nightly.amount) == (ago(2), pytest.approx(-30))
    assert last.books[0].move.amount == pytest.approx(-10)
    assert list(mailed(site)) == [ago(4), ago(1)]


def test_a_fall_in_one_day_is_news_even_after_a_gain_and_while_the_file_cannot_be_read(site):
    serve(site, WILD=[*STEADY, 100, 120, 105])
    hold(site, WILD=1000)
    nights(site, 2, 1)
    (site.home / "holdings.csv").unlink()
    (book,) = site.night().night.books
    assert (book.move.share, book.large_loss.share) == pytest.approx((0.05, -0.125))


def test_a_held_coin_whose_price_stops_is_loud_each_time(site):
    serve(site, GONE=[*STEADY, 100, 101, 102, 103, 104], OTHER=STEADY)
    candles = site.exchange.market["GONE/USDT"]
    candles[:] = [candle for candle in candles if candle.day not in (ago(3), ago(2), DAY)]
    hold(site, GONE=1)
    found = nights(site, 4)
    assert [night.books[0].stopped_coins for night in found] == [[], ["GONE"], ["GONE"], [], ["GONE"]]
    assert list(mailed(site)) == [ago(4), ago(3), DAY]
    assert "no price for GONE since 29 Jun 2024" in body(mailed(site)[DAY])


def test_an_upgrade_mails_no_loss_from_the_nights_that_sent_no_mail(site):
    serve(site, FALL=[*STEADY, 70, 69, 68, 40])
    hold(site, USDT=1e6)
    nights(site, 4, 2)
    for day, said in site.sql("SELECT day, verdicts FROM reports"):
        older = json.dumps(json.loads(said) | {"episodes": {"alert": {}, "surge": {}}})
        site.sql(f"UPDATE reports SET verdicts = '{older}' WHERE day = '{day}'")
    hold(site, USDT=1e6, FALL=1)
    upgraded, worse = nights(site, 1)
    assert (news(upgraded), list(upgraded.assets[0].episodes)) == (set(), ["crash"])
    assert news(worse) == {("FALL/USDT", "crash", "worsened")}


@pytest.mark.parametrize(("quantity", "kept"), [(1, True), (-1, False)])
def test_a_coin_that_leaves_the_ranking_stays_watched_only_for_a_crash_that_was_told(site, quantity, kept):
    site.exchange.market.clear()
    serve(site, FALL=[*STEADY, 60, 60], BIG=[1000 * close for close in STEADY])
    hold(site, FALL=quantity)
    site.watch(top=2, quote="USDT").night(ago(1))
    night = site.watch(top=1, quote="USDT").night().night
    assert ("FALL" in [entry.coin for entry in night.assets], news(night)) == (kept, set())
    assert night.books[0].stopped_coins == ([] if kept else ["FALL"])


def test_a_day_before_a_listing_is_no_failure(site):
    serve(site, NEW=[1, 2], OLD=STEADY)
    summary = site.night(ago(5))
    new, _ = summary.night.assets
    assert (summary.exit_status, new.life, new.is_failure(new.result)) == (0, "not yet listed", False)
    assert "not yet listed" in body(site.outbox()[0])


@pytest.mark.parametrize(
    ("coin", "quantity", "first", "told"),
    [
        ("LUNA", 1000, "2022-05-08", [1, 2, 3, 4, 5, 6]),
        ("BTC", 1, "2020-03-11", [1]),
        ("BTC", 1, "2022-06-17", [1]),
        ("DOGE", -1e6, "2021-01-27", [1]),
    ],
)
def test_real_collapses_reach_the_subject(shared, tmp_path, coin, quantity, first, told):
    symbols = [f"{coin}/USDT", "ETH/USDT"]
    days = [date.fromisoformat(first) + timedelta(offset) for offset in (0, *told)]
    with PracticeExchange(folder_market(shared / "data" / "binance", symbols)) as exchange:
        site = Site(tmp_path / "home", exchange, email={"send": "changes"}).watch(symbols=symbols)
        hold(site, USDT=1e7, **{coin: quantity})
        for day in days:
            site.night(day)
    assert [day for day in days[1:] if coin in mailed(site)[day]["Subject"]] == days[1:]


def test_nubits_has_a_depeg_and_no_odds(shared, site):
    serve(site, ending=date(2018, 3, 23), USNBT=_nubits(shared))
    hold(site, USDT=1e7, USNBT=1000)
    found = [site.night(date(2018, 3, day)).night for day in (15, 16, 22, 23)]
    assert [night.assets[0].fall_odds for night in found] == [None] * 4
    kinds = [{(kind, transition) for _, kind, transition in news(night)} for night in found[1:]]
    assert kinds == [{("depeg", "opened")}, {("depeg", "worsened")}, {("crash", "opened")}]
    assert ["USNBT" in message["Subject"] for message in site.outbox()[1:]] == [True] * 3


def _nubits(shared):
    rows = [line.split(",") for line in (shared / "data/coinmarketcap/USNBT.csv").read_text().splitlines()]
    return [float(row[1]) for row in rows if "2017-01-01" <= row[0] <= "2018-03-23"]
