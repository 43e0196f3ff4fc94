import os

import pytest

from stadf.atomic_write import write_whole
from stadf.commands.check import run_checks
from stadf.commands.check_books import Caution
from stadf.flows.cli import execute
from tests.support.site import Site


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def cautions(site):
    return {name: found for name, found in run_checks(site.settings, {}) if isinstance(found, Caution)}


@pytest.mark.parametrize("exists", [False, True])
def test_a_new_home_is_its_owners_alone(tmp_path, exists):
    home = tmp_path / "home"
    if exists:
        home.mkdir()
    assert execute(["init", "--home", str(home)]) == 0
    assert [path.stat().st_mode & 0o777 for path in (home, home / "stadf.toml")] == [0o700, 0o600]


def test_a_night_keeps_a_private_home_private(tmp_path, exchange):
    execute(["init", "--home", str(tmp_path / "home")])
    site = Site(tmp_path / "home", exchange, roles=("bubble",))
    site.night()
    kept = [path for path in site.home.rglob("*") if path.suffix != ".lock"]
    assert (len(kept) > 5, [path.name for path in kept if path.stat().st_mode & 0o077]) == (True, [])
    assert cautions(site) == {}


def test_an_open_home_stays_open_and_check_says_so(site):
    site.home.chmod(0o755)
    page = write_whole(site.home / "reports" / "page.html", b"")
    assert [path.stat().st_mode & 0o777 for path in (page.parent, page)] == [0o755, 0o644]
    assert cautions(site)["privacy"].endswith(f"chmod 700 {site.home}")


def test_check_counts_each_books_positions_and_names_the_rows_of_none(site):
    site.home.chmod(0o700)
    (site.home / "holdings.csv").write_text("book,coin,quantity\na,BTC,1\na,XXBT,2\nb,ETH,3\nc,SOL,4\n")
    site.configure(books=[{"name": "a"}, {"name": "b"}])
    found = cautions(site)
    assert "has 2 rows of holdings: 2 by quantity, 0 by value. They make 1 position." in found["book a"]
    assert "1 row of holdings.csv went to no book, as the book column says c." in found["book b"]
