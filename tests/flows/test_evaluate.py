"""What `stadf evaluate` says of misses, and its page."""

import json

import pytest

from stadf.flows.cli import execute
from stadf.market.practice import ROLES
from tests.support.site import simulated


@pytest.fixture
def evaluate(site, tmp_path, capsys):
    """On one coin whose turnover is about 70 million."""
    rows = "".join(f"{c.day},{c.close},{c.volume}\n" for c in simulated()[ROLES["burst"]][-200:])
    (tmp_path / "coin.csv").write_text("Date,Close,Volume\n" + rows)
    site.configure(sources=[], analysis={"windows": [100]})
    assert execute(site.command("import", tmp_path / "coin.csv")[1:]) == 0

    def evaluate(*arguments):
        capsys.readouterr()
        return execute(site.command("evaluate", *arguments)[1:]), *capsys.readouterr()

    return evaluate


def test_the_page_is_written_beside_clean_json(evaluate, tmp_path):
    status, printed, said = evaluate("--json", "--html", tmp_path / "card.html", "--min-turnover", "1e7")
    card = json.loads(printed)
    assert (status, f"Page: {tmp_path / 'card.html'}" in said) == (0, True)
    assert list(card)[:6] == ["assets", "asset_years", "real", "random_signs", "planted", "aftermath"]
    assert (card["booms"]["count"], card["odds"]["days"], card["market"]) == (0, 70, None)
    assert "no verdict on the market" in (tmp_path / "card.html").read_text()


def test_a_folder_for_the_page_and_a_turnover_that_nothing_reaches_are_refused(evaluate, tmp_path):
    status, _, said = evaluate("--html", tmp_path)
    assert (status != 0, "Give a file" in said) == (True, True)
    status, _, said = evaluate("--min-turnover", "1e9")
    assert (status != 0, "Lower --min-turnover" in said) == (True, True)
