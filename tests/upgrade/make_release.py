"""Record a release for the upgrade tests. `make release COMMIT=...` runs this with that release's Python.

It writes releases/COMMIT/ beside this script:

- home.tar.xz: a home that the release has run in for a few nights, on simulated prices;
- expected.json.xz: what the release showed of that home, and the next day's candles;
- interface.txt: its public names, arguments, flags, settings, columns, views and routes;
- results.pickle.xz: one result of each kind;
- templates/: the release's built-in templates.
"""

import io
import json
import lzma
import math
import runpy
import shutil
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing, redirect_stdout, suppress
from pathlib import Path

sys.path.insert(0, ".")

from stadf.errors import StadfError
from stadf.flows.cli import execute
from stadf.market.practice import ROLES, PracticeExchange, Reply
from stadf.store.exports import COLUMNS

try:
    from tests.support.mail_server import MailServer
    from tests.support.site import DAY, Site, ago, simulated
except ImportError:
    # Where the first two releases kept them.
    from tests.smtp import MailServer
    from tests.world import DAY, Site, ago, simulated

# These quiet coins are made to rise together, so that the market is in alert.
RISING = ("SIM_PLAIN/USDT", "SIM_QUIET/USDT", "SIM_STEADY/USDT")
HOLDINGS = "coin,quantity\nSIM_BUBBLE,250\nSIM_BURST,-1000\nSIM_STABLE,40000\n"
OWN_MAIL = (
    '{% extends "stadf/mail.html" %}{% block footer %}Ask the desk. {{ view.counts["alert"] }}{% endblock %}'
)


def market():
    candles = {symbol: list(days) for symbol, days in simulated().items()}
    for symbol in RISING:
        candles[symbol] = list(map(lifted, candles[symbol]))
    return candles


def lifted(candle):
    progress = max(1 - (DAY - candle.day).days / 70, 0)
    factor = math.exp(1.6 * math.expm1(3 * progress) / math.expm1(3))
    prices = {name: round(getattr(candle, name) * factor, 4) for name in ("close", "open", "high", "low")}
    return candle._replace(**prices)


def run_nights(site, exchange):
    """Returns the words of the last failure, which the readers have been told of.

    Two sets of settings disagree on a revised price and on a failed download. The last report is unsent.
    """
    site.watch(symbols=[*ROLES.values(), *RISING])
    (site.home / "holdings.csv").write_text(HOLDINGS)
    (site.home / "templates").mkdir()
    (site.home / "templates" / "mail.html").write_text(OWN_MAIL)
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
        site.night(ago(3))
        site.night(ago(2))
        site.backfill(ago(3), ago(2), assets=["binance:SIM_CALM/USDT"])
        exchange.intercept = lambda request: Reply.html(500)
        failure = failure_of(site, ago(1))
        exchange.intercept = None
    failure_of(site, ago(1))
    return failure


def failure_of(site, day):
    try:
        site.night(day)
    except StadfError as error:
        return str(error)
    raise AssertionError(f"The night of {day} should have failed.")


def get_banned(site, exchange):
    """In another home, whose file is then copied, so that the ban costs this one no night."""
    other = site.twin("banned", email=None)
    exchange.intercept = lambda request: Reply(418, b"{}", {"Retry-After": "7200"})
    failure_of(other, ago(1))
    # The first release kept no such file.
    with suppress(FileNotFoundError):
        shutil.copy(other.home / "bans.json", site.home)


def command(site, *arguments):
    with redirect_stdout(io.StringIO()) as output:
        assert execute(list(map(str, [*arguments, "--home", site.home]))) == 0
    return output.getvalue()


def exports(site):
    """By dataset, the arguments and the output. Profiles are bulky, so one day stands for all."""
    found = {}
    for dataset in COLUMNS:
        days = ["--from", str(ago(4)), "--to", str(ago(4))] if dataset == "profiles" else []
        arguments = ["export", dataset, "--all-settings", "--lead-in", *days]
        found[dataset] = {"arguments": arguments, "output": command(site, *arguments)}
    return found


def views(site):
    names = site.sql("SELECT name FROM sqlite_master WHERE type = 'view'")
    return {name: site.sql(f"SELECT * FROM {name}") for (name,) in names}


def past_report(site):
    """Sent from a copy, which leaves the home's own outbox as it is."""
    shutil.copytree(site.home, site.home.with_name("copy"))
    with MailServer() as mail:
        command(site.twin("copy").mail_to(mail), "report", "--as-of", ago(2), "--send")
    message = mail.messages[-1]
    (table,) = (part for part in message.iter_attachments() if part.get_filename().endswith(".csv"))
    text = message.get_body(("plain",)).get_content()
    return {"day": ago(2), "subject": message["Subject"], "text": text, "csv": table.get_content()}


def pack(site, archive):
    """Without the pages, which are bulky, and without the name of the temporary folder."""
    with closing(sqlite3.connect(site.home / "stadf.db", isolation_level=None)) as database:
        for table in ("runs", "outbox"):
            database.execute(f"UPDATE {table} SET problem = replace(problem, ?, 'HOME')", [str(site.home)])
        database.execute("VACUUM")
    shutil.rmtree(site.home / "reports")
    with tarfile.open(archive, "w:xz") as tar:
        tar.add(site.home, ".", filter=lambda file: file.replace(uname="", gname="", deep=False))


def from_here(path):
    """The names in one of today's files, since `tests` is the release's own."""
    return runpy.run_path(str(Path(__file__).parent / path))


def main(output):
    shutil.rmtree(output, ignore_errors=True)
    shutil.copytree("templates", output / "templates", ignore=shutil.ignore_patterns("__*"))
    with tempfile.TemporaryDirectory() as folder, PracticeExchange(market()) as exchange:
        site = Site(Path(folder, "home"), exchange)
        failure = run_nights(site, exchange)
        get_banned(site, exchange)
        expected = {
            "schema": site.sql("SELECT version_num FROM alembic_version")[0][0],
            "exports": exports(site),
            "views": views(site),
            "report": past_report(site),
            "failure": failure,
            "next_day": {symbol: candles[-1][1:] for symbol, candles in exchange.market.items()},
        }
        (output / "expected.json.xz").write_bytes(lzma.compress(json.dumps(expected, default=str).encode()))
        lines = from_here("../support/interface.py")["interface"](site.home / "stadf.db", Path.cwd())
        (output / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(lines)))
        pack(site, output / "home.tar.xz")
    from_here("make_pickles.py")["save"](output / "results.pickle.xz")


if __name__ == "__main__":
    main(Path(__file__).with_name("releases") / sys.argv[1])
