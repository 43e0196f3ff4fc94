"""The whole job on real prices, served by the practice exchange."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest

from stadf.commands.evaluate import evaluate
from stadf.flows.cli import execute
from stadf.job.run.progress import Progress
from stadf.market.practice import Faults, PracticeExchange, folder_market
from tests.support.site import Site, body

FIELDS = ("open", "high", "low", "close", "volume")
MAJORS = "BTC ETH BNB XRP ADA DOGE LTC LINK BCH XLM TRX EOS ETC ATOM XTZ VET DOT MATIC ZEC ALGO"


@pytest.fixture
def serving(shared, tmp_path):
    """Gives a site that watches these coins, or all of them."""
    with PracticeExchange({}) as exchange:

        def serving(coins=None):
            symbols = coins and [f"{coin}/USDT" for coin in coins.split()]
            exchange.market = folder_market(shared / "data" / "binance", symbols)
            return Site(tmp_path / "home", exchange).watch(symbols=list(exchange.market))

        yield serving


def candles(path):
    with path.open() as file:
        rows = csv.DictReader(file)
        return {date.fromisoformat(row["date"]): [float(row[field]) for field in FIELDS] for row in rows}


def closes(path):
    with path.open() as file:
        return {date.fromisoformat(row["date"]): float(row["close"]) for row in csv.DictReader(file)}


def test_a_busy_day_is_stored_and_mailed(serving, mail, stack):
    site = serving(MAJORS).mail_to(mail)
    done = site.run("run", "--as-of", "2021-02-20", env=stack.client)
    assert done.returncode == 0, done.stderr
    rows = site.rows("results")
    assert [row["gstadf"] is not None for row in rows] == [True] * 20
    assert len({point["asset"] for point in site.rows("profiles")}) == 20
    assert site.statuses(date(2021, 2, 20))["binance:BTC/USDT"] == "alert"
    (message,) = mail.messages
    assert message["Subject"].startswith("2021-02-20: ")
    assert "BTC" in body(message)


@pytest.mark.parametrize(
    ("coin", "day"),
    [
        ("LUNA", date(2022, 5, 31)),
        ("COCOS", date(2021, 1, 23)),
        ("BTCST", date(2021, 3, 19)),
        ("DREP", date(2021, 4, 2)),
        ("SUN", date(2021, 6, 18)),
        ("ETHDOWN", date(2021, 7, 9)),
    ],
)
def test_no_alert_opens_through_a_break_and_the_report_says_why(serving, coin, day):
    site = serving(coin)
    site.backfill(day - timedelta(2), day + timedelta(130))
    for row in site.rows("results", first=day):
        assert row["sample_start"] is None or row["sample_start"] >= day
    assert not [
        alert for alert in site.rows("alerts", first=day) if alert["runup_start"] < day <= alert["opened"]
    ]
    summary = site.night(day + timedelta(2))
    assert set(site.statuses(day + timedelta(2)).values()) == {"untested"}
    for text in (summary.report.read_text(), body(site.outbox()[0])):
        assert "redenomination or a reused ticker" in text


def test_pegs_are_untested_and_a_real_crash_stays(serving):
    site, day = serving("USDC BUSD TUSD EUR GBP AUD LUNA"), date(2022, 5, 13)
    site.backfill(day, day)
    causes = {row["asset"]: row["cause"] for row in site.rows("results")}
    assert causes.pop("binance:LUNA/USDT") is None
    assert list(causes.values()) == ["pegged"] * 6
    assert min(row["close"] for row in site.rows("prices")) == 0.00005


def test_downloaded_files_import_and_agree_with_an_independent_source(shared, site):
    bitcoin = closes(shared / "data" / "coinmetrics" / "btc.csv")
    files = sorted((shared / "data" / "exports").iterdir())
    assert execute(site.command("import", *files)[1:]) == 0
    stored = {}
    for row in site.rows("prices"):
        stored.setdefault(row["asset"], {})[row["day"]] = row["close"]
    assert len(stored) == len(files)

    def gap(prices, shift):
        pairs = [(close, bitcoin.get(day + timedelta(shift))) for day, close in prices.items()]
        return np.median([abs(ours / theirs - 1) for ours, theirs in pairs if theirs])

    for asset, prices in stored.items():
        assert "SHIB" in asset or gap(prices, 0) < min(0.005, gap(prices, -1), gap(prices, 1)), asset


def test_bitcoins_known_bubbles_and_troughs(shared, site):
    execute(site.command("import", shared / "data" / "coinmetrics" / "btc.csv")[1:])
    site.configure(sources=[])
    days = {
        "2013-11-25": True,
        "2017-12-10": True,
        "2021-02-15": True,
        "2018-11-30": False,
        "2022-06-20": False,
    }
    for day, expected in days.items():
        site.backfill(day := date.fromisoformat(day), day)
        assert (site.statuses(day)["file:btc"] == "alert") == expected, day


@pytest.mark.slow
def test_every_file_reaches_the_database_through_a_faulty_exchange(serving, shared):
    site = serving()
    site.exchange.faults = Faults(0.2, hang=0.6)
    site.watch(symbols=list(site.exchange.market), retries=12, timeout=0.5)
    # Scoring one day fetches over two years before it.
    for year in range(2018, 2027, 2):
        assert site.backfill(date(year, 1, 1), date(year, 1, 1)).exit_status == 0
    assert len(site.exchange.injected) == 5
    stored = {}
    for row in site.rows("prices"):
        name = row["asset"].removeprefix("binance:").replace("/", "")
        stored.setdefault(name, {})[row["day"]] = [row[field] for field in FIELDS]
    assert stored == {path.stem: candles(path) for path in (shared / "data" / "binance").glob("*.csv")}


@pytest.mark.slow
def test_random_signs_open_few_alerts(shared, site):
    files = [path for path in (shared / "data" / "binance").glob("*.csv") if len(closes(path)) > 1200]
    execute(site.command("import", *files)[1:])
    ours, sadf, stadf = evaluate(site.settings, (), 0, Progress()).random_signs
    assert ours.alerts_per_asset_year <= 0.3 < min(sadf.alerts_per_asset_year, stadf.alerts_per_asset_year)
