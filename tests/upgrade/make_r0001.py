"""Write the fixture of schema r0001. Run it in a checkout of commit 525d716, with that commit installed:

python /path/to/make_r0001.py OUTPUT_FOLDER
"""

import contextlib
import io
import json
import lzma
import sqlite3
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, ".")

from stadf.errors import StadfError
from stadf.flows.cli import execute
from stadf.market.practice import ROLES, PracticeExchange, Reply
from tests.smtp import MailServer
from tests.world import Site, ago, simulated

VIEWS = ("latest_status", "open_alerts", "data_freshness")


def live(site, exchange):
    """Two windows and two sets of settings, which disagree on a revised price and on a failed download."""
    with MailServer() as mail:
        site.mail_to(mail).configure(analysis={"windows": [180, 365]})
        site.backfill(ago(7), ago(5))
        site.night(ago(4))
        exchange.intercept = lambda request: Reply.html(500) if request.symbol == ROLES["bubble"] else None
        site.night(ago(3))
        exchange.intercept = None
        candles = exchange.market[ROLES["surge"]]
        candles[-5] = candles[-5]._replace(close=round(candles[-5].close * 1.01, 4))
        site.configure(analysis={"windows": [180, 365], "level": 0.1}).backfill(ago(7), ago(3))
        site.night(ago(2))
        site.backfill(ago(3), ago(2), assets=["binance:SIM_CALM/USDT"])
    with contextlib.suppress(StadfError):
        site.night(ago(1))


def readable(site):
    """All that a user can read, but the profiles of most days, which are bulky."""
    found = {view: site.sql(f"SELECT * FROM {view}") for view in VIEWS}
    for dataset, more in {
        "prices": [],
        "results": [],
        "alerts": [],
        "profiles": ["--from", ago(4), "--to", ago(4)],
    }.items():
        arguments = ["export", dataset, "--all-settings", "--lead-in", "--home", site.home, *more]
        with contextlib.redirect_stdout(io.StringIO()) as output:
            assert execute(list(map(str, arguments))) == 0
        found[dataset] = output.getvalue()
    return found


def main(output):
    with (
        tempfile.TemporaryDirectory() as folder,
        PracticeExchange({symbol: list(candles) for symbol, candles in simulated().items()}) as exchange,
    ):
        site = Site(Path(folder), exchange, roles=tuple(ROLES))
        live(site, exchange)
        site.sql("UPDATE runs SET problem = 'It failed.' WHERE state = 'failed'")
        (output / "r0001.json.xz").write_bytes(lzma.compress(json.dumps(readable(site)).encode()))
        with contextlib.closing(sqlite3.connect(site.home / "stadf.db")) as database:
            database.execute("VACUUM INTO ?", (f"{folder}/copy.db",))
        (output / "r0001.db.xz").write_bytes(lzma.compress(Path(folder, "copy.db").read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
