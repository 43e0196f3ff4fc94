"""How much a database grows with each asset-year, and with each night of a book.

python -m benchmarks.storage [URL of an empty PostgreSQL database]
"""

import sys
from contextlib import closing
from datetime import timedelta

from sqlalchemy import text

from benchmarks.pipeline.harness import LAST_DAY, random_market, watching
from stadf.job.backfill import run_backfill
from stadf.job.compute.runner import Runner
from stadf.job.nightly import run_night
from stadf.job.run.progress import Progress
from stadf.settings import Settings, load_settings
from stadf.store.db.connection import open_database

ASSETS, YEARS, BOOKS, NIGHTS = 10, 5, 3, 30
SQLITE_SIZE = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"


def size(settings: Settings) -> int:
    query = "SELECT pg_database_size(current_database())" if settings.database_url else SQLITE_SIZE
    with open_database(settings, "create") as database, database.begin() as connection:
        return connection.execute(text(query)).scalar_one()


def main() -> None:
    market = random_market(ASSETS, 365 * YEARS + NIGHTS)
    with watching(market) as home:
        for number in range(BOOKS):
            rows = "".join(f"{symbol},{100 + number}\n" for symbol in market)
            (home.folder / f"{number}.csv").write_text(f"coin,quantity\n{rows}")
            home.configure(f'[[books]]\nname = "b{number}"\nfile = "{number}.csv"\n')
            home.configure(f'recipients = ["b{number}@example.com"]\n')
        file = home.folder / "stadf.toml"
        file.write_text("".join(f'database_url = "{url}"\n' for url in sys.argv[1:]) + file.read_text())
        settings, last = load_settings(home.folder), LAST_DAY - timedelta(NIGHTS)
        sizes = [size(settings)]
        with closing(Runner(settings)) as runner:
            run_backfill(settings, last - timedelta(365 * YEARS - 1), last, (), runner, Progress())
            sizes.append(size(settings))
            for back in reversed(range(NIGHTS)):
                run_night(settings, LAST_DAY - timedelta(back), runner, Progress())
        sizes.append(size(settings))
    asset_year = (sizes[1] - sizes[0]) / ASSETS / YEARS
    book_year = (sizes[2] - sizes[1] - asset_year * ASSETS * NIGHTS / 365) / BOOKS / NIGHTS * 365
    print(f"An asset-year takes {asset_year / 1e6:.2f} MB")
    print(f"A year of a book of {ASSETS} positions, with its risk and mail, takes {book_year / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
