"""Which events an endpoint gets."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from stadf.commands.ack import decide
from stadf.market.names import coin_of
from stadf.market.practice import ROLES
from stadf.notify.outbox_retry import Retrier
from stadf.store.db.connection import open_database
from tests.support.http_receivers import WebhookReceiver
from tests.support.site import DAY, ago, named

BUBBLE, BURST = coin_of(named("bubble")), coin_of(named("burst"))


@pytest.fixture
def site(site, receiver):
    return site.watch(symbols=[ROLES["bubble"], ROLES["burst"]]).configure(webhooks=[receiver.settings()])


def ack(site, episode_id, text="Hold", book=None):
    with open_database(site.settings, "create") as database, database.begin() as connection:
        decide(connection, site.settings, episode_id, by="Ann", text=text, book=book)


def alert_of(site, role):
    return [
        row["id"] for row in site.rows("episodes") if (row["kind"], row["asset"]) == ("alert", named(role))
    ][-1]


def between_nights(site):
    return Retrier().retry(site.settings, datetime.now(UTC) + timedelta(minutes=1))[0]


def test_missed_nights_bring_each_change_once_and_in_order(site, exchange, database_url, receiver):
    candles = exchange.market[ROLES["burst"]]
    for share in (0.7, 0.45, 0.3):
        candles.append(
            candles[-1]._replace(day=candles[-1].day + timedelta(1), close=candles[-1].close * share)
        )
    site.configure(database_url=database_url).night(ago(2))
    # The first night tells of a step that was taken on that very day.
    steps = {row["id"]: row["step"] - (row["worsened"] == ago(2)) for row in site.rows("episodes")}
    ack(site, burst := alert_of(site, "burst"))
    for _ in range(2):
        site.night(DAY + timedelta(3))
    stories, rows = receiver.stories(), {row["id"]: row for row in site.rows("episodes")}
    assert stories.keys() == {id_ for id_, row in rows.items() if (row["closed"] or DAY) >= ago(2)}
    for id_, story in stories.items():
        row, changes = rows[id_], [event for event in story if event[0] != "decision.recorded"]
        types = [
            "opened",
            *["worsened"] * (row["step"] - steps.get(id_, 0)),
            *["ended"] * bool(row["closed"]),
        ]
        assert [event_type for event_type, _ in changes] == [f"episode.{name}" for name in types]
        assert [day for _, day in changes] == sorted(day for _, day in changes)
        assert changes[0][1] == str(row["opened"])
    assert max(row["step"] - steps.get(id_, 0) for id_, row in rows.items()) >= 2
    assert stories[burst][1:] == [("decision.recorded", str(ago(2))), ("episode.ended", str(DAY))]
    assert len(receiver.bodies) == len(receiver.events)


def test_a_new_endpoint_a_backfill_and_an_old_day_bring_no_history(site, exchange, receiver):
    for role in ("bubble", "burst"):
        candles = exchange.market[ROLES[role]]
        candles.append(candles[-1]._replace(day=DAY + timedelta(1)))
    site.configure(webhooks=[]).night(ago(1))
    ack(site, alert_of(site, "bubble"))
    site.night()
    site.configure(webhooks=[receiver.settings()]).backfill(ago(30))
    site.night(ago(10), send=True)
    assert receiver.bodies == []
    site.night(DAY + timedelta(1))
    episodes = site.rows("episodes")
    wanted = {row["id"]: [("episode.opened", str(row["opened"]))] for row in episodes if not row["closed"]}
    assert receiver.stories() == wanted and len(episodes) > len(wanted) > 0


def test_what_leaves_the_watchlist_or_new_thresholds_remove_is_withdrawn(site, receiver):
    site.night(ago(2))
    bubble, burst = alert_of(site, "bubble"), alert_of(site, "burst")
    site.watch(symbols=[ROLES["bubble"]]).night(ago(1))
    site.configure(alerts={"open_days": 30, "open_level": 0.001}).night()
    stories = receiver.stories()
    assert stories[burst][1:] == [("episode.withdrawn", str(ago(1)))]
    assert stories[bubble][1:] == [("episode.withdrawn", str(DAY))]


def test_serve_posts_a_decision_made_between_nights(site, receiver):
    site.night()
    receiver.events.clear()
    ack(site, bubble := alert_of(site, "bubble"), text='Sell "half" <b>é')
    for _ in range(2):
        assert between_nights(site) == []
    (event,) = receiver.events.values()
    data = event["data"]
    assert (event["type"], event["version"], data["episode"]["id"]) == ("decision.recorded", 1, bubble)
    assert (data["decision"]["by"], data["decision"]["decision"]) == ("Ann", 'Sell "half" <b>é')


def test_an_endpoint_gets_only_its_own_books_and_amounts_only_if_allowed(site, receiver):
    (site.home / "alpha.csv").write_text(f"coin,quantity\n{BUBBLE},1234\n")
    (site.home / "beta.csv").write_text(f"coin,quantity\n{BUBBLE},-4321\n{BURST},5\n")
    books = [{"name": name, "file": f"{name}.csv", "watch": True} for name in ("alpha", "beta")]
    with WebhookReceiver() as alpha, WebhookReceiver() as beta:
        webhooks = [
            receiver.settings(),
            alpha.settings(name="a", books=["alpha"]),
            beta.settings(name="b", books=["beta"], amounts=True),
        ]
        site.watch(symbols=[ROLES["bubble"]]).configure(books=books, webhooks=webhooks).night(ago(1))
        ack(site, bubble := alert_of(site, "bubble"), "Cover", book="beta")
        ack(site, alert_of(site, "burst"), "Private")
        site.night()

    def positions(endpoint):
        return next(
            e["data"]["positions"] for e in endpoint.events.values() if e["data"]["episode"]["id"] == bubble
        )

    assert (positions(receiver), positions(alpha)) == ([], [{"book": "alpha", "side": "long"}])
    assert [(one["book"], one["side"], one["quantity"]) for one in positions(beta)] == [
        ("beta", "short", -4321)
    ]
    for word in ("beta", BURST, "Cover", "Private"):
        assert [word in json.dumps(one.events) for one in (receiver, alpha, beta)] == [False, False, True], (
            word
        )


def test_a_waiting_event_loses_what_its_endpoint_may_no_longer_see(site, receiver):
    (site.home / "holdings.csv").write_text(f"coin,quantity\n{BUBBLE},1234\n")
    receiver.refuses = lambda event: 500
    site.configure(webhooks=[receiver.settings(books=["main"], amounts=True, retries=0)]).night()
    assert '"quantity":1234' in "".join(receiver.bodies)
    receiver.refuses = lambda event: None
    between_nights(site.configure(webhooks=[receiver.settings()]))
    assert {len(event["data"]["positions"]) for event in receiver.events.values()} == {0}


def test_a_breached_limit_goes_only_to_its_books_endpoint_and_events_need_no_mail(site, mail, receiver):
    holdings = site.home / "holdings.csv"
    holdings.write_text(f"coin,value,currency\n{BUBBLE},900,USDT\nUSDT,100,USDT\n")
    site.watch(symbols=[ROLES["bubble"]]).mail_to(mail, send="changes")
    with WebhookReceiver() as own:
        webhooks = [receiver.settings(), own.settings(name="own", books=["main"])]
        site.configure(holdings={"limits": {"coin": 0.5}}, webhooks=webhooks).night(ago(2))
        (breach,) = [row["id"] for row in site.rows("episodes") if row["kind"] == "limit"]
        ack(site, alert := alert_of(site, "bubble"))
        site.night(ago(1))
        assert (len(mail.messages), own.stories()[alert][-1][0]) == (1, "decision.recorded")
        holdings.write_text(f"coin,value,currency\n{BUBBLE},100,USDT\nUSDT,900,USDT\n")
        site.night()
    assert own.stories()[breach] == [("episode.opened", str(ago(2))), ("episode.ended", str(DAY))]
    assert breach not in receiver.stories()
