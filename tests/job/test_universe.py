"""A night covers its day's universe, whatever else has been stored."""

import csv
import io
import json
import logging
from datetime import timedelta

import pytest

from stadf.commands.report import report_again
from stadf.errors import StadfError
from stadf.flows.cli import execute
from stadf.market.practice import ROLES, Reply
from stadf.rules.measure import series as measuring
from tests.support.http_receivers import Hook
from tests.support.site import DAY, ago, body, monitoring, named

QUIET = ["SIM_CALM/USDT", "SIM_PLAIN/USDT", "SIM_QUIET/USDT", "SIM_SLEEPY/USDT", "SIM_STEADY/USDT"]


def mails(site):
    return [(message["Subject"], body(message)) for message in site.outbox()]


@pytest.mark.parametrize("nights_before", [0, 1])
@pytest.mark.parametrize("ranked", [False, True])
def test_a_side_backfill_leaves_the_nights_untouched(site, exchange, nights_before, ranked):
    bubble = exchange.market[ROLES["bubble"]]
    bubble[:] = [candle._replace(volume=1e-6) for candle in bubble]
    site.watch(**{"top": 2, "quote": "USDT"} if ranked else {"symbols": [ROLES["crash"], ROLES["jump"]]})
    untouched = site.twin("untouched")
    for home in (site, untouched):
        if nights_before:
            home.night(ago(2))
        if home is site:
            home.backfill(ago(4), ago(1), assets=[named("bubble")])
        pages = [home.night(day).report for day in (ago(1), DAY)]
    assert site.statuses(ago(1))[named("bubble")] == "alert"
    assert mails(site) == mails(untouched)
    for page in pages:
        assert (site.home / "reports" / page.name).read_text() == page.read_text()
    assert [row for row in site.rows("results") if row["asset"] != named("bubble")] == untouched.rows(
        "results"
    )
    assert site.rows("market") == untouched.rows("market")


def test_a_day_that_only_a_side_backfill_covered_still_has_a_page(site):
    site.backfill(DAY, assets=[named("bubble"), named("crash")])
    night = report_again(site.settings, None, send=False).night
    assert [(entry.asset, entry.result.q_live > 0) for entry in night.assets] == [
        (named("bubble"), True),
        (named("crash"), True),
    ]
    assert night.market is None


def test_watching_another_coin_from_a_later_day_changes_no_earlier_figure(site):
    site.watch(symbols=QUIET).backfill(ago(4), ago(2))
    before = site.rows("results"), site.rows("market"), site.rows("surges")
    assert all(row["members"] == 5 and row["p_live"] for row in before[1])
    site.watch(symbols=[*QUIET, ROLES["bubble"]]).night(ago(1))
    site.night()
    site.backfill(ago(4))
    earlier = [row for row in site.rows("results", last=ago(2)) if row["asset"] != named("bubble")]
    assert (earlier, site.rows("market", last=ago(2))) == before[:2]
    assert [row["members"] for row in site.rows("market", first=ago(1))] == [5, 6]


def test_a_backfill_measures_what_was_watched_on_its_days(site):
    site.night(ago(1))
    site.watch(symbols=[ROLES["crash"]]).configure(analysis={"windows": [180]}).backfill(ago(1))
    assert len(site.rows("results", windows=[180], last=ago(1))) == 5
    assert len(report_again(site.settings, ago(1), send=False).night.assets) == 4


def test_nights_equal_a_backfill_in_surges_odds_and_the_market(site, exchange, database_url):
    site.watch(symbols=[*QUIET[:4], ROLES["bubble"], ROLES["burst"], ROLES["young"]])
    filled = site.twin("filled")
    filled.backfill(ago(3), ago(3))
    site.configure(database_url=database_url, email={"send": "changes"}).night(ago(3))
    del exchange.market[QUIET[3]]
    filled.backfill(ago(3))
    for back in range(2, -1, -1):
        site.night(ago(back))
    stored = site.everything()
    assert stored == filled.everything()
    assert [(row["asset"], row["closed"], row["outcome"]) for row in stored["surges"]] == [
        (named("burst"), DAY, "burst")
    ]
    assert site.sql('SELECT members, "index" FROM market ORDER BY day') == [
        (members, row["index"]) for members, row in zip((7, 6, 6, 6), stored["market"], strict=True)
    ]
    assert site.sql("SELECT asset, outcome FROM surges") == [(named("burst"), "burst")]
    latest = {
        row["asset"]: (row["surge"], row["fall_odds"]) for row in stored["results"] if row["day"] == DAY
    }
    assert {
        asset: (surge, odds)
        for asset, surge, odds in site.sql("SELECT asset, surge, fall_odds FROM latest_status")
    } == latest
    assert "market" not in {asset for (asset,) in site.sql("SELECT asset FROM data_freshness")} | set(latest)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_the_commands_export_surges_and_the_market(site, capsys, format):
    site.watch(symbols=[*QUIET[:4], ROLES["burst"]]).backfill(ago(1))

    def export(dataset):
        assert execute(["export", dataset, "--format", format, "--home", str(site.home)]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if format == "json" else list(csv.DictReader(io.StringIO(text)))

    market, (surge,) = export("market"), export("surges")
    assert list(market[0])[:6] == ["day", "members", "index", "status", "p_live", "surging_share"]
    assert [(row["day"], float(row["surging_share"])) for row in market] == [
        (str(ago(1)), 0.2),
        (str(DAY), 0),
    ]
    assert ",".join(surge).startswith("asset,opened,closed,outcome,low_day,low_close,peak_day,peak_close")
    assert (surge["asset"], surge["closed"], surge["outcome"]) == (named("burst"), str(DAY), "burst")


def test_too_few_coins_give_no_verdict_on_the_market_and_say_why(site):
    market = site.night().night.market
    why = "The index needs 5 coins with a month of prices, and has 3."
    assert (market.status, market.index, market.why) == ("untested", None, why)
    assert [(row["status"], row["index"], row["reason"]) for row in site.rows("market")] == [
        ("untested", None, why)
    ]


@pytest.mark.parametrize("error", [ValueError, MemoryError, KeyError])
def test_an_asset_whose_measuring_raises_fails_alone_and_is_tried_again(site, monkeypatch, caplog, error):
    real, broken = measuring.run_tests, site.exchange.market[ROLES["surge"]][-2].close

    def run_tests(sample, window, method):
        if sample.closes[-1] == broken:
            raise error("no such luck")
        return real(sample, window, method)

    with monkeypatch.context() as patch, caplog.at_level(logging.INFO, "stadf"):
        patch.setattr(measuring, "run_tests", run_tests)
        summary = site.night(ago(1))
    assert (summary.exit_status, named("surge") in summary.problems[0]) == (3, True)
    assert "Traceback (most recent call last)" in caplog.text
    assert [record.message.partition(":")[0] for record in caplog.records if record.levelname == "INFO"] == [
        *("fetch", "record universe", "measure", "pool", "judge", "publish", "deliver")
    ]
    statuses = site.statuses(ago(1))
    assert (statuses[named("surge")], statuses[named("bubble")]) == ("untested", "alert")
    assert site.night().exit_status == 0
    sound = site.twin("sound")
    sound.backfill(ago(1))
    assert site.rows("results") == sound.rows("results")


def test_losing_sight_of_an_alert_is_news_once_and_so_is_seeing_it_again(site, exchange):
    site.watch(symbols=[ROLES["bubble"], QUIET[0]]).configure(email={"send": "changes"}).night(ago(5))
    exchange.intercept = lambda request: Reply.html(500) if request.symbol == ROLES["bubble"] else None
    events = [[event.kind for event in site.night(ago(back)).night.events] for back in (4, 3, 2)]
    exchange.intercept = None
    events += [[event.kind for event in site.night(ago(back)).night.events] for back in (1, 0)]
    assert events == [["lost"], [], [], ["found"], []]
    assert [subject[:10] for subject, _ in mails(site)] == [str(ago(back)) for back in (5, 4, 1)]


def test_the_end_of_a_halt_in_an_alert_is_one_piece_of_news(site, exchange):
    site.watch(symbols=[ROLES["bubble"], QUIET[0]]).night(ago(2))
    candles = exchange.market[ROLES["bubble"]]
    last = candles.pop()
    candles.pop()
    exchange.halted.add(ROLES["bubble"])
    assert [event.kind for event in site.night(ago(1)).night.events] == ["halted"]
    exchange.halted.clear()
    exchange.market[ROLES["bubble"]] = [*candles, last]
    assert [event.kind for event in site.night().night.events] == ["resumed"]


def test_an_old_day_reaches_nobody_without_send(site, exchange, mail):
    with Hook() as hook, monitoring() as monitor:
        site.mail_to(mail).configure(heartbeat_url=monitor.url, chat=hook.chat).night()
        summary = site.night(ago(200))
        assert (summary.exit_status, summary.report.exists(), "--send" in summary.mail[0]) == (0, True, True)
        exchange.intercept = lambda request: Reply.html(503)
        site.watch(symbols=[ROLES["crash"]])
        with pytest.raises(StadfError, match="No asset could be fetched"):
            site.night(DAY - timedelta(100))
        assert (len(mail.messages), len(hook.notices), len(monitor.requests)) == (1, 1, 1)
        exchange.intercept = None
        assert len(site.night(ago(200), send=True).night.assets) == 4
    assert [message["Subject"][:10] for message in mail.messages] == [str(DAY), str(ago(200))]
