"""However the days arrive, the same rows are stored."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import false_discovery_control

import stadf
from stadf.job.run.progress import Progress
from stadf.market.practice import ROLES, PracticeExchange
from stadf.stats.screen import screen
from tests.support.site import DAY, Site, ago, named, simulated

FIRST = ago(59)


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    with PracticeExchange(simulated()) as exchange:
        site = Site(tmp_path_factory.mktemp("reference"), exchange)
        site.backfill(FIRST)
        stored = site.everything()
    assert {row["outcome"] for row in stored["alerts"]} >= {None, "burst"}
    assert sum(not row["lead_in"] for row in stored["results"]) == 4 * 60
    return stored


@pytest.mark.parametrize(
    "database_url", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)], indirect=True
)
def test_sixty_nights_equal_one_backfill_even_through_a_delisting(site, exchange, database_url):
    filled = site.twin("filled")
    site.configure(database_url=database_url, email={"send": "changes"})
    for back in range(59, -1, -1):
        if back == 2:
            # The exchange serves no prices once a coin is delisted, so the other home fetches them first.
            filled.backfill(ago(59), ago(3))
            del exchange.market[ROLES["bubble"]]
        site.night(ago(back))
    filled.backfill(FIRST)
    assert site.everything() == filled.everything()
    assert {row["outcome"] for row in site.rows("alerts")} >= {"burst", "interrupted"}


def test_a_backfill_on_either_engine_gives_the_same_rows(site, database_url, reference):
    site.configure(database_url=database_url, compute={"workers": 3}).backfill(FIRST)
    assert site.everything() == reference


@pytest.mark.parametrize(
    "spans", [[(3, 0), (59, 4)], [(0, 0), (59, 50), (20, 10), (59, 0)], [(30, 30), (8, 2), (59, 31), (29, 0)]]
)
def test_filling_days_before_and_between_gives_the_same_rows(site, database_url, reference, spans):
    site.configure(database_url=database_url)
    for first, last in spans:
        site.backfill(ago(first), ago(last))
    assert site.everything() == reference


def test_an_outage_is_caught_up_with_one_mail_that_covers_it(site, mail, reference):
    site.mail_to(mail).night(FIRST)
    summary = site.night(DAY)
    assert site.everything() == reference
    assert len(mail.messages) == 2
    assert summary.night.since == FIRST
    assert {(change.asset, change.kind) for change in summary.night.changes} >= {
        (named("bubble"), "opened"),
        (named("burst"), "burst"),
    }


def test_a_first_night_knows_when_an_older_alert_opened(site, reference):
    site.night()
    assert site.rows("alerts", first=DAY) == [
        row for row in reference["alerts"] if row["closed"] in (None, DAY)
    ]
    assert site.rows("results") == [row for row in reference["results"] if row["day"] == DAY]


def test_later_prices_change_no_earlier_result(site, exchange, reference):
    for candles in exchange.market.values():
        del candles[-20:]
    site.backfill(FIRST, ago(20))
    assert site.rows("results", lead_in=True) == [
        row for row in reference["results"] if row["day"] <= ago(20)
    ]


def test_runs_at_the_same_time_corrupt_and_duplicate_nothing(site, database_url, mail, reference):
    site.configure(database_url=database_url).mail_to(mail)
    with ThreadPoolExecutor(3) as threads:
        for run in [
            threads.submit(site.night),
            threads.submit(site.backfill, FIRST),
            threads.submit(site.night),
        ]:
            run.result()
    assert site.everything() == reference
    assert len(mail.messages) == 1


def test_a_stopped_backfill_resumes_and_skips_finished_work(site, reference):
    class StopAfterOneBatch(Progress):
        def start(self, label, total=None):
            self.scoring = label == "Scoring"

        def advance(self, done=1, *, more=0):
            if self.scoring:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        site.backfill(FIRST, progress=StopAfterOneBatch())
    kept = len(site.sql("SELECT day FROM profiles"))
    assert 0 < kept < len(reference["profiles"])
    assert site.backfill(FIRST).scored == len(reference["profiles"]) - kept
    assert site.everything() == reference
    assert site.backfill(FIRST).scored == 0


def test_a_revised_price_is_recorded_and_its_days_scored_again(site, database_url, exchange):
    site.configure(database_url=database_url).backfill(ago(10), ago(1))
    candles = exchange.market[ROLES["bubble"]]
    old = candles[-3]
    candles[-3] = old._replace(close=round(old.close / 2, 4))
    summary = site.night()
    fresh = site.twin("fresh")
    fresh.backfill(ago(10))
    assert site.everything() == fresh.everything()
    assert site.sql("SELECT old_close, new_close FROM revisions") == [(old.close, candles[-3].close)]
    assert [(note.asset, note.day) for note in summary.night.notes if note.kind == "revision"] == [
        (named("bubble"), ago(2))
    ]


def test_results_under_other_settings_are_kept_and_follow_revisions(site, exchange):
    site.backfill(ago(2))
    logs = site.rows("results")
    site.configure(analysis={"scale": "level"}).backfill(ago(2))
    assert site.rows("results", settings_hash=logs[0]["settings_hash"]) == logs
    assert len(site.rows("results")) == 2 * len(logs)
    candles = exchange.market[ROLES["surge"]]
    candles[-2] = candles[-2]._replace(close=round(candles[-2].close * 1.01, 4))
    assert site.backfill(DAY).scored == 2
    assert site.configure(analysis={}).backfill(DAY).scored == 2


def test_stored_figures_are_those_of_the_library(site):
    site.night()
    rows = [row for row in site.rows("results") if not row["cause"]]
    assert [row["q_live"] for row in rows] == pytest.approx(
        false_discovery_control([r["p_live"] for r in rows])
    )
    for row in rows:
        y = np.log([candle.close for candle in simulated()[row["asset"].partition(":")[2]][-366:]])
        for name in ("sadf", "gsadf", "stadf", "gstadf"):
            test = getattr(stadf, name)(y)
            assert (row[name], row[f"p_{name}"]) == pytest.approx((test.statistic, test.pvalue))
        assert row["live_tadf"] == pytest.approx(stadf.live_tadf(y).statistic)
        nightly = screen(np.exp(y), scale="log")
        assert (row["p_live"], row["p_corrected"]) == (nightly.p_live, nightly.p_corrected)
        eta = [point["eta"] for point in site.rows("profiles") if point["asset"] == row["asset"]]
        assert eta == pytest.approx(np.asarray(stadf.variance_profile(y).eta), abs=1e-4)
        assert (row["p_sbz"] is not None) == (row["status"] in ("alert", "watch"))


def test_several_windows_show_an_asset_once(site):
    night = site.configure(analysis={"windows": [180, 365]}).night().night
    assert len(site.rows("results")) == 8
    assert [[result.window for result in entry.results] for entry in night.assets] == [[180, 365]] * 4
    bubble = next(entry for entry in night.assets if entry.asset == named("bubble"))
    assert (bubble.result.status, bubble.alert.window) == ("alert", bubble.result.window)
    assert night.breadth[-1][:3] == (DAY, 3, sum(entry.result.status == "alert" for entry in night.assets))
