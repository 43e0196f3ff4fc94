"""The commands that need no Prefect, called in this process."""

import csv
import io
import json
import re
import subprocess
from datetime import timedelta
from importlib.resources import files

import numpy as np
import pytest

import stadf
from stadf.flows.cli import execute
from stadf.market.practice import ROLES, Reply, simulated_market
from stadf.model.closed_days import yesterday
from stadf.settings import Settings, load_settings
from tests.support.site import DAY, ago, named, simulated

PROMISED = {
    "prices": "asset day close",
    "results": "asset day window status reason sadf gsadf stadf gstadf live_tadf p_sadf p_gsadf p_stadf "
    "p_gstadf p_corrected p_live q_live direction",
    "profiles": "asset day window sample_day eta",
    "alerts": "asset window opened closed outcome",
}


@pytest.fixture
def call(site, capsys):
    def call(*arguments):
        status = execute(site.command(*arguments)[1:])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def price_file(tmp_path):
    path = tmp_path / "coin.csv"
    path.write_text("Date,Close\n" + "".join(f"{c.day},{c.close}\n" for c in simulated()[ROLES["bubble"]]))
    return path


def table(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_init_writes_the_defaults_and_never_overwrites(site, call):
    (site.home / "stadf.toml").unlink()
    assert call("init")[0] == 0
    assert site.settings == Settings(home=site.home, holdings={"watch": True})
    status, _, said = call("init")
    assert (status, "exists already" in said) == (2, True)


def test_every_example_in_the_settings_file_is_valid(tmp_path):
    text = files("stadf.settings").joinpath("example.toml").read_text()
    text = re.sub(r"(?m)^# (?=\w+ = |\[\[)", "", text).replace("[email]", '[email]\npassword = "x"')
    (tmp_path / "stadf.toml").write_text(text)
    settings = load_settings(tmp_path)
    assert (len(settings.sources), settings.email.host) == (2, "smtp.example.com")
    assert settings.method == Settings(home=tmp_path).method


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["runn"], "runn"),
        (["run", "--as-of", "yesterday"], "YYYY-MM-DD"),
        (["run", "--as-of", "2999-01-01"], "has not closed yet"),
        (["backfill"], "--from"),
        (["backfill", "--from", DAY, "--to", ago(1)], "Swap --from and --to"),
        (["export", "price"], "prices"),
        (["export", "prices", "--format", "xml"], "csv"),
        (["import", "missing.csv"], "missing.csv"),
        (["test", "missing.csv"], "missing.csv"),
        (["evaluate", "--seed", "-1"], "--seed"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(call, arguments, words):
    status, printed, said = call(*arguments)
    assert (status, printed, len(said.splitlines())) == (2, "", 1)
    assert words in said


@pytest.mark.parametrize("command", ["run", "status", "check", "serve", "report", "evaluate"])
def test_a_misspelt_setting_names_the_nearest(site, call, command):
    site.configure(analysis={"window": [180]})
    status, _, said = call(command)
    assert (status, "windows" in said, len(said.splitlines())) == (2, True, 1)


@pytest.mark.parametrize("arguments", [["status"], ["report"], ["export", "results"], ["evaluate"]])
def test_reading_an_empty_home_says_where_to_start_and_creates_nothing(site, call, arguments):
    status, _, said = call(*arguments)
    assert (status, "stadf run" in said) == (1, True)
    assert [path.name for path in site.home.iterdir()] == ["stadf.toml"]


def test_check_tries_everything_and_sends_nothing(site, call, exchange, mail):
    site.mail_to(mail)
    status, printed, _ = call("check")
    assert (status, re.findall(r"(?m)^ok +(\w+)", printed)) == (0, ["database", "binance", "mail"])
    exchange.intercept = lambda request: Reply.html(451)
    mail.refuse["risk@example.com"] = "550 No such user"
    status, printed, _ = call("check")
    assert (status, re.findall(r"(?m)^FAILED (\w+)", printed)) == (1, ["binance", "mail"])
    assert mail.messages == []


def test_status_is_1_until_the_last_night_is_done(site, call, exchange):
    exchange.market = simulated_market(yesterday())
    site.night(yesterday() - timedelta(3))
    status, printed, _ = call("status")
    assert (status, "is missing" in printed, "Behind:" in printed) == (1, True, True)
    site.night(yesterday())
    status, printed, _ = call("status")
    assert (status, printed.splitlines()[0]) == (0, "OK: the last night is done.")
    assert f"Open alerts: 1.\n  {named('bubble')} since" in printed


def test_exports_have_the_promised_columns_in_both_formats(site, call):
    site.backfill(ago(2))
    for dataset, columns in PROMISED.items():
        rows = table(call("export", dataset)[1])
        objects = json.loads(call("export", dataset, "--format", "json")[1])
        assert set(columns.split()) <= set(rows[0]) == set(objects[0])
        assert [row["asset"] for row in rows] == [row["asset"] for row in objects]
    chosen = ["--asset", ROLES["bubble"].lower(), "--from", ago(1), "--to", ago(1)]
    (row,) = table(call("export", "results", *chosen)[1])
    assert (row["asset"], row["day"], row["status"]) == (named("bubble"), str(ago(1)), "alert")
    assert float(row["stadf"]) == site.rows("results", first=ago(1))[0]["stadf"]
    assert len(table(call("export", "profiles", *chosen)[1])) == 366
    assert json.loads(call("export", "prices", "--to", "2000-01-01", "--format", "json")[1]) == []
    status, _, said = call("export", "prices", "--asset", "binance:SIM_BUBLE/USDT")
    assert (status, named("bubble") in said) == (2, True)

    piped = subprocess.run(
        f"{' '.join(site.command('export', 'profiles'))} | head -1", shell=True, capture_output=True
    )
    assert (piped.stdout[:6], piped.stderr) == (b"asset,", b"")


def test_report_renders_a_stored_day_and_mails_only_when_asked(site, call, mail):
    site.mail_to(mail).backfill(ago(1))
    status, printed, _ = call("report", "--as-of", ago(1))
    assert (status, printed.endswith(f"{ago(1)}.html\n"), mail.messages) == (0, True, [])
    assert call("report", "--send")[0] == call("report", "--send")[0] == 0
    assert [message["Subject"][:10] for message in mail.messages] == [str(DAY)] * 2


def test_an_imported_file_is_scored_like_any_other_asset(site, call, price_file, database_url):
    site.configure(database_url=database_url).watch(symbols=[ROLES["bubble"]])
    status, printed, _ = call("import", price_file)
    assert (status, "file:coin: 900 days" in printed, "900 new" in printed) == (0, True, True)
    site.night()
    before = site.everything()
    assert "0 new, 0 revised" in call("import", price_file)[1]
    assert site.everything() == before
    fetched, imported = site.rows("results")
    assert imported == fetched | {"asset": "file:coin"}


def test_a_refused_file_stores_nothing_and_spares_the_others(site, call, price_file):
    broken = price_file.with_name("broken.csv")
    broken.write_text(price_file.read_text() + "2024-13-45,1\n")
    status, _, said = call("import", broken)
    assert (status, "broken.csv" in said, (site.home / "stadf.db").exists()) == (2, True, False)
    assert call("import", broken, price_file)[0] == 2
    assert {row["asset"] for row in site.rows("prices")} == {"file:coin"}


@pytest.mark.parametrize(
    "symbol", ["<script>alert(1)</script>", "=cmd()", "'); DROP TABLE prices; --", "[/b]"]
)
def test_a_hostile_symbol_stays_text(site, call, price_file, symbol):
    assert call("import", price_file, f"--symbol={symbol}")[0] == 0
    site.configure(sources=[]).night()
    assert symbol in call("report")[1]
    assert table(call("export", "results")[1])[0]["asset"] == f"file:{symbol}"
    assert "<script>alert" not in (site.home / "reports" / f"{DAY}.html").read_text()
    (message,) = site.outbox()
    assert "<script>" not in message.get_body(("html",)).get_content()
    sheet = next(part for part in message.iter_attachments() if part.get_filename().endswith(".csv"))
    assert not any(cell.startswith("=") for row in table(sheet.get_content()) for cell in row.values())


def test_one_file_is_tested_without_a_database(site, call, price_file):
    page = price_file.with_suffix(".html")
    status, printed, _ = call("test", price_file, "--from", ago(200), "--json", "--html", page)
    y = np.log([candle.close for candle in simulated()[ROLES["bubble"]][-201:]])
    assert status == 0
    assert json.loads(printed)["tests"]["gstadf"]["statistic"] == pytest.approx(stadf.gstadf(y).statistic)
    assert "GSTADF" in page.read_text()
    assert f"an explosive rise under way on {DAY}." in call("test", price_file, "--from", ago(200))[1]
    assert call("test", price_file, "--html", price_file)[0] == 2
    assert call("test", price_file, "--from", ago(5))[0] == 2
    assert not (site.home / "stadf.db").exists()


def test_evaluate_compares_three_rules_and_writes_nothing(site, call, price_file):
    site.configure(sources=[], analysis={"windows": [120]})
    call("import", price_file)
    status, printed, _ = call("evaluate")
    assert (status, "SADF rejects" in printed, "STADF rejects" in printed) == (0, True, True)
    card = json.loads(call("evaluate", "--json")[1])
    assert (card["assets"], card["asset_years"]) == (1, pytest.approx(780 / 365.25, rel=0.01))
    assert card["real"][0]["alerts"] >= 1
    assert site.rows("results") == []
