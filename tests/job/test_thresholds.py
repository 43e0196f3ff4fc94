"""A new threshold judges the stored past again, and measures none of it again."""

import pytest
from pydantic import create_model

from stadf.market.practice import ROLES
from stadf.settings import AlertRule, Method, SurgeRule
from tests.support.site import DAY, ago


def under_current(site):
    digest = site.settings.method.digest
    return {name: site.rows(name, settings_hash=digest) for name in ("results", "alerts", "surges", "market")}


@pytest.mark.parametrize(
    "change",
    [
        {"alerts": {"burst_drop": 0.6}},
        {"analysis": {"level": 0.3}},
        {"surges": {"multiple": 1.5}},
        {"alerts": {"fade_days": 9}},
    ],
    ids=str,
)
def test_the_next_night_gives_the_past_the_verdicts_of_a_fresh_backfill(site, change):
    site.backfill(ago(12), ago(1))
    old, digest = under_current(site), site.settings.method.digest
    measured = site.sql("SELECT asset_id, day, sample_hash FROM measurements")
    scored = site.configure(**change).night().scored
    fresh = site.twin("fresh")
    fresh.backfill(ago(12))
    assert under_current(site) == under_current(fresh)
    assert {name: site.rows(name, settings_hash=digest) for name in old} == old
    added = set(site.sql("SELECT asset_id, day, sample_hash FROM measurements WHERE cause IS NULL")) - set(
        measured
    )
    assert scored == len(added)
    assert {str(day) for _, day, _ in added if str(day) >= str(ago(12))} == {str(DAY)}


def test_old_verdicts_keep_their_own_figures_when_a_price_is_revised(site, database_url, exchange):
    site.configure(database_url=database_url).backfill(ago(2))
    old, digest = site.rows("results"), site.settings.method.digest
    candles = exchange.market[ROLES["surge"]]
    candles[-2] = candles[-2]._replace(close=round(candles[-2].close * 1.05, 4))
    assert site.configure(alerts={"burst_drop": 0.6}).backfill(DAY).scored == 2
    assert site.rows("results", settings_hash=digest) == old
    assert site.configure(alerts={}).backfill(DAY).scored == 0
    fresh = site.twin("fresh")
    fresh.backfill(ago(2))
    assert under_current(site) == under_current(fresh) != old
    assert site.sql("SELECT day FROM measurements WHERE superseded") == []


def test_the_digests_are_those_that_users_have_stored():
    assert Method().digest == "ca95093211075bf6"
    assert Method(level=0.1, alerts=AlertRule(burst_drop=0.4)).digest == "5eb38e52cf7cf093"


def test_a_later_setting_changes_no_digest_until_it_is_set():
    rule = create_model("Rule", __base__=AlertRule, patience=(int, 3))
    later = create_model("Later", __base__=Method, lags=(int, 0), alerts=(rule, rule()))

    def same(method):
        return method.digest == Method().digest, method.measuring_digest == Method().measuring_digest

    assert same(later()) == (True, True)
    assert same(later(lags=1)) == (False, False)
    assert same(later(alerts=rule(patience=4))) == same(Method(surges=SurgeRule(days=60))) == (False, True)
