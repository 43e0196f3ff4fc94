"""Coins come and go. Each change is said once, and is then no problem."""

import pytest

from stadf.errors import InputError
from stadf.flows.cli import execute
from stadf.market.practice import ROLES
from tests.support.site import DAY, Site, ago, body, named

BUBBLE, SURGE, CRASH = (ROLES[role] for role in ("bubble", "surge", "crash"))


@pytest.fixture
def site(tmp_path, exchange):
    return Site(tmp_path / "home", exchange, roles=("bubble", "surge"))


@pytest.fixture
def stadf(site, capsys):
    def command(*arguments, status=0):
        assert execute([*map(str, arguments), "--home", str(site.home)]) == status
        return " ".join("".join(capsys.readouterr()).split())

    return command


def told(site, day):
    """A night's exit status and its events."""
    summary = site.night(day)
    return summary.exit_status, [(event.asset, event.kind) for event in summary.night.events]


def closes(site, role):
    return {row["day"]: row["close"] for row in site.rows("prices") if row["asset"] == named(role)}


def scaled(candles, factor):
    return [c._replace(**{name: getattr(c, name) * factor for name in c._fields[1:5]}) for c in candles]


def test_a_ranked_coin_in_alert_is_delisted(site, exchange, database_url):
    exchange.market = {symbol: exchange.market[symbol] for symbol in (BUBBLE, SURGE)}
    site.configure(database_url=database_url).watch(top=2, quote="USDT").night(ago(2))
    history = closes(site, "bubble")
    del exchange.market[BUBBLE]
    summary = site.night(ago(1))
    assert (summary.exit_status, summary.night.events) == (0, ((named("bubble"), ago(1), "delisted"),))
    assert [change[:2] for change in summary.night.changes] == [(named("bubble"), "interrupted")]
    assert "Delisted" in body(site.outbox()[-1]) and "settings" not in body(site.outbox()[-1])
    assert site.night(ago(1)).night.revision == 0
    assert told(site, DAY) == (0, []) and "SIM_BUBBLE" not in body(site.outbox()[-1])
    assert closes(site, "bubble") == history


@pytest.mark.slow
def test_a_ranked_coin_without_an_alert_is_said_to_leave_only_if_it_stops_trading(site, exchange):
    calm = [f"SIM_{name}/USDT" for name in ("CALM", "PLAIN", "QUIET")]
    exchange.market = {symbol: exchange.market[symbol][-9:] for symbol in (*calm, "SIM_STEADY/USDT")}
    site.watch(top=4, quote="USDT").night(ago(1))
    del exchange.market[calm[0]]
    exchange.halted.add(calm[1])
    site.watch(top=1, quote="USDT")
    assert told(site, DAY) == (0, [(f"binance:{calm[0]}", "delisted"), (f"binance:{calm[1]}", "halted")])


@pytest.mark.slow
def test_a_named_coin_is_delisted_and_listed_again(site, exchange, stadf):
    site.night(ago(4))
    candles = exchange.market.pop(SURGE)
    assert told(site, ago(3)) == (3, [(named("surge"), "delisted")])
    summary = site.night(ago(2))
    assert (summary.exit_status, summary.night.events) == (0, ()) and "untested" not in summary.subject
    assert f"{named('surge')} yes, in the settings delisted since {ago(3)}" in stadf("assets")
    assert site.backfill(ago(2), ago(2)).exit_status == 0
    exchange.market[SURGE] = candles
    assert told(site, ago(1)) == (0, [(named("surge"), "relisted")])
    assert site.statuses(ago(1))[named("surge")] != "untested"


@pytest.mark.slow
def test_a_delisting_that_is_over_when_the_night_is_run_again_ends_no_alert(site, exchange):
    site.night(ago(1))
    candles = exchange.market.pop(BUBBLE)
    site.night()
    exchange.market[BUBBLE] = candles
    assert told(site, DAY) == (0, [])
    assert [row["closed"] for row in site.rows("alerts")][-1:] == [None]


def test_a_misspelt_symbol_stays_a_problem_until_it_is_listed(site, exchange):
    site.watch(symbols=[SURGE, "NEW/USDT"])
    assert [told(site, ago(n)) for n in (2, 1)] == [(3, [])] * 2
    exchange.market["NEW/USDT"] = exchange.market[CRASH][-1:]
    assert told(site, DAY) == (0, [("binance:NEW/USDT", "listed")])


def test_a_list_that_is_cut_short_delists_nothing(site, exchange):
    exchange.market = {symbol: candles[-9:] for symbol, candles in list(exchange.market.items())[:4]}
    site.watch(symbols=list(exchange.market)).night(ago(1))
    exchange.market = dict([exchange.market.popitem()])
    summary = site.night()
    assert summary.night.events == () and "looks incomplete" in summary.problems[0]


@pytest.mark.parametrize("filler", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_halt_is_named_once_and_so_is_its_end(site, exchange, stadf, filler):
    candles = exchange.market[SURGE]
    site.night(ago(4))
    stood = candles[-5].close
    idle = [c._replace(close=stood, open=stood, volume=0.0) for c in candles[-4:]]
    exchange.market[SURGE] = candles[:-4] + idle * filler
    exchange.halted.add(SURGE)
    assert told(site, ago(3)) == (0, [(named("surge"), "halted")])
    assert "halted" in body(site.outbox()[-1])
    assert told(site, ago(2)) == (0, [])
    assert filler or "halt" in site.rows("results", first=ago(2))[-1]["reason"]
    assert f"Trading is halted in {SURGE}" in stadf("check")
    exchange.market[SURGE] = candles
    exchange.halted.clear()
    status, events = told(site, ago(1))
    assert (status, events[0]) == (0, (named("surge"), "resumed"))


@pytest.mark.parametrize(("factor", "pause"), [(1000, 1), pytest.param(0.5, 9, marks=pytest.mark.slow)])
def test_a_rescaled_history_is_fetched_again(site, exchange, factor, pause):
    site.night(ago(pause))
    before = closes(site, "bubble")
    exchange.market[BUBBLE] = scaled(exchange.market[BUBBLE], factor)
    summary = site.night()
    assert (summary.exit_status, summary.night.events) == (0, ((named("bubble"), DAY, "rescaled"),))
    assert closes(site, "bubble").items() >= {day: close * factor for day, close in before.items()}.items()
    assert [note.kind for note in summary.night.notes] == ["revision"]
    assert site.statuses()[named("bubble")] == "alert"
    assert {change.kind for change in summary.night.changes} <= {"opened"}


@pytest.mark.slow
def test_a_rescaling_that_cannot_be_fetched_whole_mixes_no_units(site, exchange):
    site.night(ago(1))
    before = closes(site, "bubble")
    exchange.market[BUBBLE] = scaled(exchange.market[BUBBLE], 2)[-200:]
    site.night()
    assert closes(site, "bubble")[ago(200)] == before[ago(200)]
    assert site.rows("results", first=DAY)[0]["sample_start"] == ago(199)


def test_a_symbol_that_means_another_market_is_a_break(site, exchange):
    site.night(ago(2))
    before = closes(site, "bubble")
    exchange.market[BUBBLE] = scaled(
        exchange.market[SURGE], before[ago(2)] / exchange.market[SURGE][-2].close
    )
    exchange.market_ids[BUBBLE] = "BUBBLE2USDT"
    summary = site.night(ago(1))
    assert (summary.exit_status, summary.night.events) == (0, ((named("bubble"), ago(1), "replaced"),))
    assert [(note.kind, "another market" in note.detail) for note in summary.night.notes] == [("break", True)]
    assert told(site, DAY) == (0, [])
    assert closes(site, "bubble").items() > before.items()
    assert site.statuses()[named("bubble")] == "untested"


def test_a_file_that_has_long_ended_is_said_once_and_can_be_unwatched(site, exchange, stadf, tmp_path):
    def store(candles):
        (tmp_path / "OLD.csv").write_text("date,close\n" + "".join(f"{c.day},{c.close}\n" for c in candles))
        stadf("import", tmp_path / "OLD.csv")

    store(exchange.market[CRASH][-400:-100])
    assert told(site, ago(4)) == (0, [("file:OLD", "ended")])
    summary = site.night(ago(3))
    assert (summary.exit_status, summary.night.events) == (0, ()) and "untested" not in summary.subject
    store(exchange.market[CRASH][-400:])
    assert told(site, ago(2)) == (0, [("file:OLD", "listed")])
    assert "file:OLD is no longer watched" in stadf("unwatch", "old")
    assert told(site, ago(1)) == (0, [("file:OLD", "unwatched")])
    assert "file:OLD" not in site.statuses(ago(1))
    assert f"file:OLD no, unwatched listed {ago(399)} {DAY}" in stadf("assets")


@pytest.mark.slow
def test_watch_and_unwatch_overrule_the_settings(site, exchange, stadf):
    site.night(ago(3))
    history = closes(site, "bubble")
    stadf("unwatch", BUBBLE)
    stadf("watch", CRASH.lower())
    exchange.requests.clear()
    summary = site.night(ago(2))
    assert [event[::2] for event in summary.night.events] == [
        (named("bubble"), "unwatched"),
        (named("crash"), "listed"),
    ]
    assert [change[:2] for change in summary.night.changes] == [(named("bubble"), "withdrawn")]
    assert {request.symbol for request in exchange.requests} == {None, SURGE, CRASH}
    assert told(site, ago(1)) == (0, []) and closes(site, "bubble") == history
    stadf("watch", named("bubble"))
    assert told(site, DAY) == (0, [(named("bubble"), "listed")])
    assert site.statuses()[named("bubble")] == "alert"
    assert f"{named('crash')} yes, by stadf watch listed" in stadf("assets")


def test_a_refused_name_changes_nothing(site, stadf):
    listed = stadf("assets")
    assert f"{named('bubble')} yes, in the settings not fetched yet" in listed
    assert f"The nearest is {named('surge')}" in stadf("unwatch", BUBBLE, "SIM_SURG/USDT", status=2)
    assert "add kraken under [[sources]]" in stadf("watch", CRASH, "kraken:BTC/USD", status=2)
    assert "BASE/QUOTE" in stadf("watch", "binance:BTC", status=2)
    stadf("unwatch", status=2)
    assert stadf("assets") == listed
    stadf("unwatch", BUBBLE, SURGE)
    with pytest.raises(InputError, match="stadf watch"):
        site.night(DAY)
