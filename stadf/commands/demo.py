"""A home of its own for the demo, and the simulated market it watches."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from stadf.access.credentials import issue_link, link_address
from stadf.atomic_write import write_whole
from stadf.errors import InputError
from stadf.market.practice import PracticeExchange, simulated_market
from stadf.model.book_origin import FILE_NAME as HOLDINGS
from stadf.private_home import make_home
from stadf.settings import FILE_NAME, Settings
from stadf.settings.desk import DEFAULT_HOST, DEFAULT_PORT
from stadf.store.db.connection import open_database

# Days tested before the demo's night, so that its charts have a past.
HISTORY_DAYS = 150
_MARK = "# Written by `stadf demo`, which empties this folder's database, reports and outbox on each run.\n"
_HOLDINGS = """\
# Made-up holdings, which `stadf demo` writes afresh on each run.
book,coin,quantity,value
alpha,SIM_BUBBLE,9000,
alpha,SIM_BOOM,1200000,
alpha,SIM_CALM,150,
alpha,SIM_PLUNGE,4000,
alpha,SIM_OTHER,,40000
beta,SIM_CALM,90,
beta,SIM_BUBBLE/USDT:USDT,-2500,
beta,SIM_CRASH,-800,
beta,SIM_STABLE,120000,
beta,SIM_DOLLAR,60000,
"""
_BOOKS = """
[email]
recipients = ["risk@example.com"]

[[books]]
name = "alpha"
recipients = ["alpha@example.com"]

[[books]]
name = "beta"
recipients = ["beta@example.com"]
"""


def demo_home(home: Path, *, chosen: bool) -> Path:
    """A folder given with --home is used if that harms nothing; otherwise the demo goes in a subfolder."""
    for folder in (home, home / "demo") if chosen else (home / "demo",):
        if _is_free(folder):
            return folder
    raise InputError(f"{home / 'demo'} holds other files. Give the demo an empty folder with --home.")


def _is_free(folder: Path) -> bool:
    file = folder / FILE_NAME
    if file.is_file():
        # With the mark alone, a demo home that was turned into a real one would be emptied.
        content = file.read_bytes()
        return content.startswith(_MARK.encode()) and b"SIM_" in content and content.count(b"exchange") == 1
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


@contextmanager
def demo_market(home: Path, day: date) -> Iterator[None]:
    """Start afresh, since the simulated market always ends on `day`, and serve that market."""
    make_home(home)
    for old in home.glob("stadf.db*"):
        old.unlink()
    for name in ("reports", "outbox"):
        shutil.rmtree(home / name, ignore_errors=True)
    market = simulated_market(day, boom=True, losses=True)
    with PracticeExchange(market) as exchange:
        source = (
            f'exchange = "binance"\nsymbols = {json.dumps(sorted(market))}\nbase_url = "{exchange.url}"\n'
        )
        write_whole(home / FILE_NAME, f"{_MARK}\n[[sources]]\n{source}rate_limit = false\n{_BOOKS}".encode())
        write_whole(home / HOLDINGS, _HOLDINGS.encode())
        yield


def demo_link(settings: Settings) -> str:
    """Signs the demo's risk team in. It lasts a day, since the desk has yet to be started."""
    with open_database(settings, "create") as database, database.begin() as connection:
        issued = issue_link(connection, settings, settings.email.recipients[0], timedelta(1))
    assert issued is not None
    return link_address(f"http://{DEFAULT_HOST}:{DEFAULT_PORT}", issued[1])
