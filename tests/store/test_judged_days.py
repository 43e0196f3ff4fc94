"""The quick ways to read one day give what the plain ones give."""

import numpy as np
import pytest

from stadf.market.practice import ROLES
from stadf.model.spans import Span
from stadf.store.assets import list_assets
from stadf.store.db.connection import open_database
from stadf.store.judged_days import judged_in, judged_on, standings_on
from stadf.store.prices import load_prices, load_prices_of
from stadf.store.settings_sets import find_config, load_config
from tests.support.site import DAY, ago

WINDOWS = (180, 365)


@pytest.fixture
def connection(site, database_url):
    site.watch(symbols=list(ROLES.values()))
    site.configure(database_url=database_url, analysis={"windows": WINDOWS}).backfill(ago(80))
    with open_database(site.settings, "read") as database, database.begin() as connection:
        yield connection


def test_one_day_is_read_as_a_span_of_one_day(site, connection):
    config, _ = load_config(connection, find_config(connection, site.settings.method))
    assets = list_assets(connection).values()
    for day in (ago(400), ago(81), ago(80), ago(70), DAY, ago(-1)):
        plain = judged_in(connection, config, WINDOWS, Span(day, day))
        assert len(plain) == (len(assets) * len(WINDOWS) if ago(80) <= day <= DAY else 0)
        assert judged_on(connection, config, WINDOWS, day) == plain
        assert judged_on(connection, config, [365], day, only=[2]) == [
            row for row in plain if (row.asset_id, row.window) == (2, 365)
        ]
        assert sorted(standings_on(connection, config, WINDOWS, day)) == [
            (row.asset_id, row.window, row.verdict.status, row.verdict.fall_odds) for row in plain
        ]
    rows = judged_on(connection, config, WINDOWS, ago(70))
    assert any(row.verdict.first_day < ago(70) < row.verdict.last_day for row in rows), (
        "no row of several days"
    )

    together = load_prices_of(connection, assets, Span(ago(75), ago(70)))
    assert {len(prices.days) for prices in together.values()} == {0, 6}
    for asset in assets:
        np.testing.assert_equal(
            vars(together[asset.id]), vars(load_prices(connection, asset.id, ago(75), ago(70)))
        )
