"""`stadf holdings`, before and after a night."""

import json

import pytest

from stadf.flows.cli import execute
from tests.support.site import DAY, Site, named

FILE = """fund,coin,quantity,value
alpha,Vault,2,
alpha,SIM_BUBBLE-PERP,-0.5,
alpha,BTC-27JUN25-40000-P,1,
beta,XMR,3,900
Total,,,
"""


@pytest.fixture
def stadf(tmp_path, capsys):
    def running(*arguments):
        status = execute(["holdings", *map(str, arguments), "--home", str(tmp_path / "home")])
        return status, *capsys.readouterr()

    return running


def test_each_row_is_shown_with_its_coin_flag_and_price(tmp_path, exchange, stadf):
    books = [{"name": "alpha", "aliases": {"vault": "SIM_BUBBLE"}}, {"name": "beta"}]
    site = Site(tmp_path / "home", exchange, roles=("bubble",), books=books)
    (site.home / "holdings.csv").write_text(FILE)
    site.night()

    status, out, _ = stadf("--json")
    answer = json.loads(out)
    alpha, beta = answer["books"]
    assert (status, answer["day"]) == (0, str(DAY))
    assert [(row["line"], row["coin"], row["via"], row["flag"], row["basis"]) for row in alpha["rows"]] == [
        (2, "SIM_BUBBLE", ["alias"], "alert", "close"),
        (3, "SIM_BUBBLE", ["contract"], "alert", "close"),
        (4, "BTC", ["contract"], None, None),
    ]
    [(close,)] = site.sql(f"select close from prices where day = '{DAY}'")
    assert (alpha["rows"][0]["asset"], alpha["gross"]) == (named("bubble"), pytest.approx(1.5 * close))
    assert [(row["coin"], row["value"], row["basis"]) for row in beta["rows"]] == [("XMR", 900, "stated")]

    status, out, err = stadf("--book", "ALPHA")
    assert (status, "SIM_BUBBLE (alias)" in out, "XMR" in out) == (0, True, False)
    assert "Options are not covered" in err

    other = tmp_path / "other.csv"
    other.write_text(FILE.replace("3,900", "three,900"))
    assert stadf(other, "--book", "alpha")[0] == 0
    assert stadf(other, "--book", "beta")[0] == 2
    other.replace(site.home / "holdings.csv")
    status, out, err = stadf()
    assert (status, "Book alpha" in out, "quantity on line 5" in err) == (3, True, True)


def test_a_file_can_be_tried_in_a_home_with_no_database(tmp_path, stadf):
    file = tmp_path / "try\x1b[2J.csv"
    file.write_text("coin,quantity,Value (USD)\nXXBT,1.5,90000\n[red],1,5\nTotal,,90005\n")
    status, out, err = stadf(file)
    assert (status, "\x1b" in out, "[red]" in out) == (0, False, True)
    assert "Gross 90,005 USD" in out
    assert "Skipped line 4: a total of other rows." in out
    assert "no closes to value by" in err
    assert not (tmp_path / "home").exists()


def test_a_ledger_and_an_unknown_book_are_bad_input(tmp_path, stadf):
    file = tmp_path / "try.csv"
    file.write_text("type,coin,quantity\nsell,BTC,1\n")
    status, out, err = stadf(file, "--json")
    assert (status, out, "export your balances" in err) == (2, "", True)
    assert "no book 'gamma'" in stadf("--book", "gamma")[2]
