"""Homes with books and decisions, for the tests of the record."""

from stadf.commands.ack import acknowledge
from stadf.flows.cli import execute
from tests.support.site import named


def hold(site, file="holdings.csv", **quantities):
    rows = "".join(f"{coin},{quantity}\n" for coin, quantity in quantities.items())
    (site.home / file).write_text(f"coin,quantity\n{rows}")


def episode_of(site, role, kind="alert"):
    """The id of the latest one."""
    return [row["id"] for row in site.rows("episodes") if (row["asset"], row["kind"]) == (named(role), kind)][
        -1
    ]


def ack(site, episode, text="Hold.", *, by="Ann Lee", book=None, until=None):
    return acknowledge(site.settings, episode, by=by, text=text, book=book, until=until)


def command(site, capsys, *arguments):
    """The exit status, standard output and standard error of a command, run in this process."""
    capsys.readouterr()
    status = execute([*map(str, arguments), "--home", str(site.home)])
    return status, *capsys.readouterr()
