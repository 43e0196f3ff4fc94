"""`stadf show`: all that is known of one coin on one day."""

from datetime import date

from stadf.queries.coin import CoinDay, read_coin
from stadf.report.text.not_stored import explaining_not_stored
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database


def look_up_coin(settings: Settings, name: str, day: date | None) -> CoinDay:
    migrate_database(settings)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        return read_coin(connection, settings, name, day)
