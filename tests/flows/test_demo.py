import pytest

from stadf.commands.demo import demo_home
from stadf.errors import InputError
from stadf.model.closed_days import yesterday
from tests.support.desk import serving
from tests.support.site import Site, body, named


def test_the_demo_tells_the_simulated_assets_apart(tmp_path, exchange, mail):
    site = Site(tmp_path / "home", exchange)
    own = (site.home / "stadf.toml").read_text()
    readers = {"HOST": "127.0.0.1", "PORT": str(mail.port), "SECURITY": "none", "RECIPIENTS": "a@example.com"}
    done = site.run("demo", env={f"STADF_EMAIL__{key}": value for key, value in readers.items()})
    assert done.returncode == 0, done.stderr
    assert (mail.messages, exchange.requests, (site.home / "stadf.toml").read_text()) == ([], [], own)

    site.home /= "demo"
    statuses = site.statuses(yesterday())
    roles = {"bubble": "alert", "surge": "explained", "crash": "falling", "stablecoin": "untested"}
    assert {role: statuses[named(role)] for role in roles} == roles
    assert {row["asset"]: row["outcome"] for row in site.rows("alerts")} == {
        named("bubble"): None,
        named("burst"): "burst",
    }
    alpha, beta, message = site.outbox()
    assert ("SIM_OTHER" in body(alpha), "SIM_OTHER" in body(beta)) == (True, False)
    assert {
        (row["book"], row["quantity"]) for row in site.rows("holdings") if row["coin"] == "SIM_BUBBLE"
    } == {("alpha", 9000), ("beta", -2500)}
    assert "simulated" in message["Subject"]
    assert "SIM_BUBBLE" in body(message)
    assert "1 new surge (SIM_BOOM)" in message["Subject"]
    assert "Not watched, so its risk is unknown: SIM_OTHER." in body(message)
    *_, command, _, link = lines = [line.strip() for line in done.stdout.splitlines()]
    assert f"Report: {site.home / 'reports' / f'{yesterday()}.html'}" in lines
    assert command.endswith(f"stadf desk --home {site.home}")
    with serving(site) as desk:
        assert "SIM_OTHER" in desk.follow(link).get("/api/v1/books").text
    assert all(line.endswith(("...", "%")) for line in done.stderr.splitlines()), done.stderr


def test_the_demo_never_takes_a_folder_that_holds_other_files(tmp_path):
    assert demo_home(tmp_path, chosen=True) == tmp_path
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo" / "notes.txt").touch()
    with pytest.raises(InputError, match="holds other files"):
        demo_home(tmp_path, chosen=True)
