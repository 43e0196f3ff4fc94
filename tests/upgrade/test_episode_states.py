"""The releases kept only each episode's last state. The migration finds the ones that the rules gave."""

from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import create_engine

from stadf.market.practice import ROLES
from stadf.sql.versions import r0005_episodes
from tests.support.site import ago

AS_RELEASED = """
CREATE TABLE alerts AS SELECT config_id, asset_id, "window", s.opened, start_day AS runup_start,
    start_value AS runup_close, peak_day, peak_value AS peak_close, closed, outcome
    FROM episode_states AS s JOIN episode_ids ON id = episode_id WHERE kind = 'alert' AND known_until IS NULL;
CREATE TABLE surge_spells AS SELECT config_id, asset_id, s.opened, start_day AS low_day,
    start_value AS low_close, peak_day, peak_value AS peak_close, closed, outcome
    FROM episode_states AS s JOIN episode_ids ON id = episode_id WHERE kind = 'surge' AND known_until IS NULL;
DROP TABLE episode_states;
DROP TABLE episode_ids
"""


def test_every_past_state_and_id_is_found_again_even_after_bad_prints(site, exchange):
    prints = {"bubble": {2: 0.1, 5: 4, 8: 100}, "burst": {3: 0.1, 6: 4}, "surge": {4: 10}}
    for role, factors in prints.items():
        candles = exchange.market[ROLES[role]]
        for back, factor in factors.items():
            close = candles[-1 - back].close * factor
            candles[-1 - back] = candles[-1 - back]._replace(close=close, high=close * 100, low=close / 100)
    site.backfill(ago(40))
    # The releases knew no other kinds.
    for table, column in (("episode_states", "episode_id"), ("episode_ids", "id")):
        later = "SELECT id FROM episode_ids WHERE kind NOT IN ('alert', 'surge')"
        site.sql(f"DELETE FROM {table} WHERE {column} IN ({later})")
    states = site.everything()["states"]
    undone = site.sql(
        "SELECT outcome FROM episode_states WHERE known_until IS NOT NULL AND closed IS NOT NULL"
    )
    assert set(undone) == {("burst",), ("interrupted",)}
    assert len({state[0] for state in states}) > len(site.rows("episodes"))
    with create_engine(f"sqlite:///{site.home / 'stadf.db'}").begin() as connection:
        for statement in AS_RELEASED.split(";"):
            connection.exec_driver_sql(statement)
        with Operations.context(MigrationContext.configure(connection)):
            r0005_episodes.upgrade()
    assert site.everything()["states"] == states
