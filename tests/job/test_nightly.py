from datetime import UTC, datetime, timedelta

import pytest

from stadf.commands.report import report_again
from stadf.errors import InputError, SettingsError, StadfError
from stadf.market.practice import ROLES, Reply
from stadf.model.closed_days import yesterday
from stadf.queries.health import due_day, read_health
from stadf.report.text.health import trouble_in_words
from tests.support.page_text import without_neighbours
from tests.support.site import DAY, ago, body, named

NEXT_NOON = datetime(2024, 7, 1, 12, tzinfo=UTC)


def refuse(exchange, symbol=None, status=500):
    exchange.intercept = lambda request: Reply.html(status) if symbol in (None, request.symbol) else None


def test_a_second_run_changes_no_row_and_sends_no_mail(site, database_url, mail):
    site.configure(database_url=database_url).mail_to(mail).night()
    before = site.everything(), site.sql("SELECT * FROM outbox"), site.sql("SELECT * FROM assets")
    summary = site.night()
    assert (site.everything(), site.sql("SELECT * FROM outbox"), site.sql("SELECT * FROM assets")) == before
    assert (summary.scored, summary.exit_status, len(mail.messages)) == (0, 0, 1)


def test_a_night_asks_only_for_what_it_lacks_and_the_last_few_days(site, exchange):
    site.night(ago(1))
    exchange.requests.clear()
    assert site.night().prices_added == 4
    starts = [int(request.query["startTime"]) / 1000 for request in exchange.requests if request.symbol]
    assert len(starts) == 4
    assert ago(6) <= datetime.fromtimestamp(min(starts), UTC).date() <= ago(4)


def test_a_failing_asset_is_untested_with_its_reason_and_healed_the_next_night(site, exchange):
    refuse(exchange, ROLES["bubble"])
    summary = site.night(ago(1))
    row = site.rows("results")[0]
    assert (summary.exit_status, row["asset"], row["status"]) == (3, named("bubble"), "untested")
    assert "500" in row["reason"]
    assert row["reason"][:40] in body(site.outbox()[0])
    assert site.statuses(ago(1))[named("burst")] == "alert"
    exchange.intercept = None
    assert (named("bubble"), "opened") in [change[:2] for change in site.night().night.changes]
    undisturbed = site.twin("undisturbed")
    undisturbed.backfill(ago(1))
    # It first fetched a day later, so its history starts a day later.
    assert site.everything() | {"prices": None} == undisturbed.everything() | {"prices": None}
    assert site.rows("prices", first=ago(800)) == undisturbed.rows("prices", first=ago(800))


def test_a_run_that_changes_the_days_verdicts_mails_a_correction(site, exchange, mail):
    refuse(exchange, ROLES["bubble"])
    site.mail_to(mail).night()
    exchange.intercept = None
    assert site.night().night.revision == 1
    assert site.night().night.revision == 1
    assert len({message["Message-ID"] for message in mail.messages}) == len(mail.messages) == 2


def test_an_exchange_that_is_down_fails_the_night_aloud(site, exchange, mail):
    site.mail_to(mail, send="changes").night(ago(3))
    refuse(exchange, status=503)
    for _ in range(2):
        with pytest.raises(StadfError, match="No asset could be fetched") as caught:
            site.night(ago(2))
    assert caught.value.exit_status == 1
    assert len(mail.messages) == 2
    assert "failed" in mail.messages[1]["Subject"].lower()
    assert site.statuses(ago(2))[named("surge")] == "untested"
    assert read_health(site.settings, NEXT_NOON).trouble == "failed"
    exchange.intercept = None
    assert site.night(ago(1)).span.first == ago(2)
    assert len(mail.messages) == 3


def test_a_ranking_that_never_arrived_does_not_read_as_all_clear(site, exchange):
    del exchange.market[ROLES["stablecoin"]]
    site.configure(
        sources=[site.source(top=3, quote="USDT"), site.source(exchange="okx", symbols=[ROLES["surge"]])]
    )
    exchange.intercept = lambda request: Reply.html(503) if request.path.startswith("/api/v3") else None
    assert site.night().exit_status == 3
    assert site.statuses()["binance:top 3 USDT"] == "untested"
    exchange.intercept = None
    site.night()
    assert len(site.statuses()) == 4
    assert "untested" not in site.statuses().values()


def test_an_asset_in_alert_stays_watched_outside_the_top(site, exchange):
    site.night(ago(2))
    bubble = exchange.market[ROLES["bubble"]]
    bubble[-1] = bubble[-1]._replace(volume=1e-6)
    site.watch(top=1, quote="USDT").night(ago(1))
    assert site.statuses(ago(1))[named("bubble")] == "alert"
    assert named("surge") not in site.statuses(ago(1))


def test_an_alert_whose_asset_is_removed_is_withdrawn_not_dropped(site):
    site.night(ago(1))
    changes = site.watch(symbols=[ROLES["surge"]]).night().night.changes
    assert [change[:2] for change in changes] == [
        (named("bubble"), "withdrawn"),
        (named("burst"), "withdrawn"),
    ]


def test_a_delisted_asset_keeps_its_history_and_is_untested(site, exchange):
    site.night(ago(1))
    prices = site.rows("prices")
    del exchange.market[ROLES["surge"]]
    assert site.night().exit_status == 3
    assert site.rows("prices", last=ago(1)) == prices
    assert site.statuses()[named("surge")] == "untested"


def test_a_bad_candle_is_set_aside_and_reaches_the_report(site, exchange):
    candles = exchange.market[ROLES["surge"]]
    candles[-40] = candles[-40]._replace(close=0.0)
    summary = site.night()
    notes = {note.kind: note for note in summary.night.notes}
    assert (notes["zero"].day, notes["gap"].asset) == (ago(39), named("surge"))
    assert notes["zero"].detail in summary.report.read_text()


def test_stale_prices_everywhere_are_a_problem(site):
    summary = site.night(DAY + timedelta(3))
    assert summary.exit_status == 3
    assert list(site.statuses(summary.span.last).values()) == ["alert", "untested", "untested", "untested"]
    assert site.rows("results")[0]["reason"].endswith(f"Prices are stale: the last close is from {DAY}.")


@pytest.mark.parametrize(
    ("source", "words"),
    [({"exchange": "binanse", "symbols": ["A/B"]}, "binance"), ({"symbols": ["NOPE/USDT"]}, "does not list")],
)
def test_an_unknown_exchange_or_symbol_is_bad_input_and_is_announced(site, source, words):
    with pytest.raises(InputError, match=words):
        site.watch(**source).night()
    assert words in body(site.outbox()[0])


def test_nothing_to_watch_and_unclosed_days_are_refused(site):
    with pytest.raises(InputError, match="has not closed yet"):
        site.night(yesterday() + timedelta(1))
    with pytest.raises(InputError, match="nothing to watch"):
        site.configure(sources=[]).night()


def test_a_backfill_takes_named_assets_and_a_typo_leaves_no_results(site):
    assert site.backfill(DAY, assets=[ROLES["crash"].lower(), "binance:NOPE/USDT"]).exit_status == 3
    assert site.statuses() == {named("crash"): "falling"}
    assert site.outbox() == []
    with pytest.raises(SettingsError, match="binance"):
        site.backfill(DAY, assets=["binanse:BTC/USDT"])


def test_a_broken_template_does_not_silence_the_night(site):
    (site.home / "templates").mkdir()
    (site.home / "templates" / "report.html").write_text("{% if %}")
    summary = site.night()
    assert "built-in templates were used" in summary.problems[0]
    assert len(site.outbox()) == 1


def test_an_old_day_renders_as_it_was_known_then(site):
    page = without_neighbours(site.night(ago(12)).report)
    site.night()
    assert without_neighbours(report_again(site.settings, ago(12), send=False).report) == page
    assert all(f"{day}.html" in (site.home / "reports" / "index.html").read_text() for day in (ago(12), DAY))
    with pytest.raises(InputError, match="stadf backfill --from"):
        report_again(site.settings, ago(400), send=False)


def test_health_notices_a_missing_night_and_a_dead_run(site):
    site.night()
    health = read_health(site.settings, NEXT_NOON)
    assert (health.trouble, [asset for asset, _ in health.alerts]) == (None, [named("bubble")])
    assert "2024-07-01 is missing" in trouble_in_words(read_health(site.settings, NEXT_NOON + timedelta(1)))
    site.sql("UPDATE runs SET state = 'running'")
    assert "was stopped before it finished" in trouble_in_words(read_health(site.settings, NEXT_NOON))


def test_a_night_is_due_two_hours_after_its_time():
    assert due_day("20 0 * * *", datetime(2024, 7, 1, 2, 19, tzinfo=UTC)) == ago(1)
    assert due_day("20 0 * * *", datetime(2024, 7, 1, 2, 21, tzinfo=UTC)) == DAY
