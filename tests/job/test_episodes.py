"""An episode keeps its id, and its asset stays watched, whatever else changes."""

import csv
import io
import re

import pytest

from stadf.flows.cli import execute
from stadf.market.practice import ROLES
from stadf.model.episodes import SURGE, EpisodeState, Outcome
from stadf.rules.episodes.kinds import PRICE_RULES, PriceRule
from stadf.rules.episodes.replay import RuleClose, follow_closes
from tests.support.site import DAY, ago, body, named

BUBBLE = ROLES["bubble"]
QUIET = ["SIM_CALM/USDT", "SIM_PLAIN/USDT", "SIM_QUIET/USDT", "SIM_STEADY/USDT"]


def open_alert(site):
    rows = site.rows("episodes", settings_hash=site.settings.method.digest, first=DAY)
    (alert,) = (row for row in rows if (row["kind"], row["asset"]) == ("alert", named("bubble")))
    return alert


def test_the_export_and_the_view_hold_what_the_released_ones_do(site, database_url, capsys):
    site.configure(database_url=database_url).backfill(ago(1))
    assert execute(site.command("export", "episodes")[1:]) == 0
    heading, *rows = csv.reader(io.StringIO(capsys.readouterr().out))
    assert heading[:8] == ["id", "kind", "asset", "book", "window", "opened", "closed", "outcome"]
    view = [
        ["" if cell is None else str(cell) for cell in row[:8]] for row in site.sql("SELECT * FROM episodes")
    ]
    assert sorted(view) == sorted(row[:8] for row in rows)
    assert all(re.fullmatch(f"{row[1]}-[a-z2-7]{{6}}", row[0]) for row in rows)
    for kind in ("alert", "surge"):
        released = [[row["asset"], str(row["opened"])] for row in site.rows(f"{kind}s")]
        assert [[row[2], row[5]] for row in rows if row[1] == kind] == released != []


def test_an_id_survives_new_thresholds_that_move_the_opening_day(site, database_url):
    site.configure(database_url=database_url).watch(symbols=[BUBBLE]).night(ago(1))
    before = open_alert(site)
    night = site.configure(alerts={"open_days": 3}).night().night
    after = open_alert(site)
    assert (after["id"], night.episode_changes) == (before["id"], ())
    assert after["opened"] > before["opened"]


@pytest.mark.parametrize("change", [{"surges": {"fade_days": 31}}, {"analysis": {"windows": [300]}}], ids=str)
def test_a_coin_in_alert_that_left_the_ranking_stays_watched_under_new_settings(site, exchange, change):
    site.watch(symbols=[BUBBLE]).night(ago(2))
    exchange.market[BUBBLE][:] = [candle._replace(volume=1e-6) for candle in exchange.market[BUBBLE]]
    site.watch(top=1, quote="USDT").night(ago(1))
    night = site.configure(**change).night().night
    assert [change for change in night.changes if change.asset == named("bubble")] == []
    assert {entry.asset: entry.result.status for entry in night.assets}[named("bubble")] == "alert"


@pytest.mark.parametrize("catch_up", ["backfill", "night"])
def test_nights_and_a_backfill_agree_on_a_delisting(site, exchange, catch_up):
    site.watch(symbols=[BUBBLE, ROLES["surge"]])
    other = site.twin("other")
    for home in (site, other):
        home.night(ago(3))
    del exchange.market[BUBBLE]
    for back in (2, 1, 0):
        site.night(ago(back))
    other.backfill(ago(2)) if catch_up == "backfill" else other.night()
    assert site.everything() == other.everything()
    alert = site.rows("alerts")[0]
    assert (alert["asset"], alert["closed"], alert["outcome"]) == (named("bubble"), ago(2), "interrupted")


def test_the_markets_alert_is_withdrawn_like_any_other(site, exchange):
    for symbol in QUIET:
        exchange.market[symbol] = exchange.market[BUBBLE]
    first = site.watch(symbols=[BUBBLE, *QUIET]).night(ago(1)).night
    summary = site.configure(alerts={"open_level": 0.001, "open_days": 30}).night()
    (change,) = summary.night.market.episode_changes
    assert (change.transition, change.episode.id) == ("withdrawn", first.market.episodes["alert"].id)
    assert "market alert withdrawn" in summary.subject
    assert "Alert withdrawn: the market" in body(site.outbox()[-1])


def follow_weeks(prices, method, span, *, asset, stops):
    """Any close opens an episode that lasts a week, so a replay that starts inside one goes out of step."""

    def advance(episode, day, close):
        return episode.ended(day, Outcome.FADED) if (day - episode.opened).days == 7 else episode

    closes = {
        day: RuleClose(close, False, EpisodeState(SURGE, day, day, close, day, close))
        for day, close in zip(prices.days.tolist(), prices.closes.tolist(), strict=True)
    }
    return follow_closes(prices, closes, advance, span, method.max_gap, stops)


def test_a_night_replays_a_rule_from_a_day_with_no_episode_open(site, monkeypatch):
    monkeypatch.setitem(PRICE_RULES, SURGE, PriceRule(follow_weeks, lambda method: 0))
    filled = site.watch(symbols=[QUIET[0]]).configure(compute={"workers": 1}).twin("filled")
    filled.backfill(ago(1))
    for back in (1, 0):
        site.night(ago(back))
    assert site.rows("episodes") == filled.rows("episodes") != []
