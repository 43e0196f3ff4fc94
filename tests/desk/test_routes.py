"""Every route, as everybody who must not get all of it."""

from urllib.parse import quote

import pytest

from stadf.access.grants import revoke_access
from stadf.desk.middleware import POLICY
from tests.support.books import coin
from tests.support.desk import PRIVATE_COIN, form_token
from tests.support.interface import routes_of
from tests.support.site import DAY

PUBLIC, READ, DECIDE = "public", "read", "decide"
# Each route has its class, and says what fills its path, if anything does.
ROUTES = {
    "GET /healthz": (PUBLIC, None),
    "GET /static/{name}": (PUBLIC, "file"),
    "GET /sign-in": (PUBLIC, None),
    "GET /sign-in/link": (PUBLIC, None),
    "POST /sign-in/link": (PUBLIC, None),
    "POST /sign-in/mail": (PUBLIC, None),
    "POST /sign-in/token": (PUBLIC, None),
    "POST /sign-out": (PUBLIC, None),
    "GET /metrics": (READ, None),
    "GET /openapi.json": (READ, None),
    "GET /api/v1/status": (READ, None),
    "GET /api/v1/books": (READ, None),
    "GET /api/v1/books/{name}": (READ, "book"),
    "GET /api/v1/coins/{coin}": (READ, "coin"),
    "GET /api/v1/market": (READ, None),
    "GET /api/v1/episodes": (READ, None),
    "GET /api/v1/episodes/{id}": (READ, "episode"),
    "POST /api/v1/episodes/{id}/decisions": (DECIDE, "episode"),
    "GET /api/v1/messages": (READ, None),
    "GET /": (READ, None),
    "GET /market": (READ, None),
    "GET /coins": (READ, None),
    "GET /coins/{coin}": (READ, "coin"),
    "GET /books": (READ, None),
    "GET /books/{name}": (READ, "book"),
    "GET /episodes": (READ, None),
    "GET /episodes/{episode_id}": (READ, "episode"),
    "POST /episodes/{episode_id}": (DECIDE, "episode"),
    "GET /messages": (READ, None),
    "GET /messages/{message_id}": (READ, "message"),
    "GET /messages/{message_id}/html": (READ, "message"),
    "GET /review": (READ, None),
    "GET /health": (READ, None),
}
CLOSED = [route for route, (kind, _) in ROUTES.items() if kind != PUBLIC]
DECIDING = [route for route in CLOSED if ROUTES[route][0] == DECIDE]
FOR_PROGRAMS = ("/api/", "/metrics", "/openapi.json")


def ask(client, route, filling, token=None, **query):
    method, path = route.split()
    if "{" in path:
        path = path[: path.index("{")] + quote(filling, safe="") + path[path.index("}") + 1 :]
    if method == "GET":
        return client.get(path, params=query)
    body = {"decision": "Hold."} | query
    if path.startswith(FOR_PROGRAMS):
        return client.post(path, json=body, headers={"X-Form-Token": token} if token else {})
    return client.post(path, data=body | {"form_token": token or ""})


@pytest.fixture(scope="module")
def things(desk):
    """What fills a path: things that alpha may see, things that are zephyr's, and words of zephyr's."""
    firm = desk.client(desk.token("firm"))
    episodes = firm.get("/api/v1/episodes", params={"open": True}).json()["items"]
    shared = next(one["id"] for one in episodes if coin("bubble") in (one["asset"] or ""))
    (limit,) = (one["id"] for one in episodes if one["book"] == "zephyr")
    private = next(one["id"] for one in episodes if PRIVATE_COIN in (one["asset"] or ""))
    for episode in (shared, limit, private):
        made = firm.post(
            f"/api/v1/episodes/{episode}/decisions", json={"decision": "Unwind.", "book": "zephyr"}
        )
        assert made.status_code == 201
    desk.site.sql("UPDATE runs SET state = 'partial', problem = 'The file of zephyr is stale.'")
    desk.site.sql("UPDATE outbox SET sent_at = NULL, problem = 'No such user.' WHERE audience <> 'alpha'")
    mails = {one["book"]: one["id"] for one in firm.get("/api/v1/messages").json()["items"]}
    own = {"book": "alpha", "coin": coin("bubble"), "episode": shared, "message": mails["alpha"]}
    foreign = {
        "book": ["zephyr"],
        "coin": [PRIVATE_COIN, f"binance:{PRIVATE_COIN}/USDT"],
        "episode": [limit, private],
        "message": [mails["zephyr"], mails[None]],
    }
    secrets = ["zephyr", PRIVATE_COIN.lower(), limit, private, "unwind", "777000", "777,000", "no such user"]
    return own | {"file": "report.css", None: None}, foreign, secrets


def decisions(desk):
    return desk.site.sql("SELECT count(*) FROM decisions")


def assert_shut_out(reply, route):
    if route.split()[1].startswith(FOR_PROGRAMS):
        assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer"), route
    else:
        assert (reply.status_code, reply.headers["location"].partition("?")[0]) == (303, "/sign-in"), route


def test_every_route_is_classed(desk):
    assert {f"{method} {path}" for method, path, _ in routes_of(desk.app)} == set(ROUTES)


def test_a_new_route_is_closed_without_saying_so(own_desk):
    own_desk.app.get("/api/v1/forgotten")(lambda: "open")
    assert own_desk.client().get("/api/v1/forgotten").status_code == 401
    assert own_desk.client(own_desk.token()).get("/api/v1/forgotten").json() == "open"


def test_nobody_gets_only_the_public_routes(desk, things):
    own, _, secrets = things
    nobody, before = desk.client(), decisions(desk)
    token = form_token(nobody.get("/sign-in"))
    for route in CLOSED:
        assert_shut_out(ask(nobody, route, own[ROUTES[route][1]], token), route)
    for route in ROUTES.keys() - CLOSED:
        reply = ask(nobody, route, own[ROUTES[route][1]])
        assert reply.status_code == (403 if "POST" in route or "link" in route else 200), route
        assert reply.headers["content-security-policy"] == POLICY
        assert [word for word in ("alpha", *secrets) if word in reply.text.lower()] == []
    assert decisions(desk) == before


def test_head_is_answered_as_get_is_but_with_no_body(desk):
    nobody, reader = desk.client(), desk.client(desk.token("monitor"))
    replies = nobody.head("/healthz"), nobody.head("/api/v1/status"), reader.head("/api/v1/status")
    assert [(reply.status_code, reply.content) for reply in replies] == [(200, b""), (401, b""), (200, b"")]
    assert nobody.get("/healthz").content


def test_a_revoked_reader_is_nobody(desk, things):
    token, before = desk.token("leaver"), decisions(desk)
    clients = desk.client(token), desk.signed_in(token)
    assert [client.get("/api/v1/books").status_code for client in clients] == [200, 200]
    form = form_token(clients[1].get("/sign-in"))
    revoke_access(desk.site.settings, "Leaver")
    for client in clients:
        for route in CLOSED:
            assert_shut_out(ask(client, route, things[0][ROUTES[route][1]], form), route)
    assert decisions(desk) == before


def test_a_read_only_reader_reads_everything_and_decides_nothing(desk, things):
    client, before = desk.signed_in(desk.token("auditor", read_only=True)), decisions(desk)
    token = form_token(client.get("/sign-in"))
    for route in CLOSED:
        reply = ask(client, route, things[0][ROUTES[route][1]], token)
        if route in DECIDING:
            assert (reply.status_code, "read-only" in reply.text) == (403, True), route
        else:
            assert reply.status_code in (200, 303), route
            assert "/sign-in" not in reply.headers.get("location", "")
    assert decisions(desk) == before


def test_a_session_decides_nothing_without_its_own_form_token(desk, things):
    client, before = desk.signed_in(desk.token("bob")), decisions(desk)
    own, another = (form_token(each.get("/sign-in")) for each in (client, desk.client()))
    for route in DECIDING:
        for token in (None, another):
            assert ask(client, route, things[0]["episode"], token).status_code == 403
        for header, value in (("Origin", "https://elsewhere.example"), ("Sec-Fetch-Site", "same-site")):
            client.headers[header] = value
            assert ask(client, route, things[0]["episode"], own).status_code == 403
            del client.headers[header]
    assert decisions(desk) == before
    assert all(ask(client, route, things[0]["episode"], own).status_code in (201, 303) for route in DECIDING)


def test_the_firm_is_shown_each_thing_that_another_book_is_not(desk, things):
    own, _, secrets = things
    firm = desk.client(desk.token("chief"))
    reads = [route for route in CLOSED if route not in DECIDING]
    shown = " ".join(ask(firm, route, own[ROUTES[route][1]]).text for route in reads).lower()
    assert [word for word in secrets if word not in shown and "," not in word] == []


@pytest.mark.parametrize("route", CLOSED)
def test_another_books_reader_learns_nothing(desk, things, route):
    own, foreign, secrets = things
    client, takes = desk.client(desk.token(f"alpha's for {route}", ["alpha"])), ROUTES[route][1]

    def learnt(reply, typed=""):
        assert reply.status_code < 500
        text = (
            f"{reply.text} {reply.headers}".lower()
            .replace(typed.lower(), "")
            .replace(quote(typed).lower(), "")
        )
        return [word for word in secrets if word in text and word not in typed.lower()]

    reply = ask(client, route, own[takes])
    assert (reply.status_code in (200, 201, 303), learnt(reply)) == (True, [])
    before = decisions(desk)
    for thing in foreign.get(takes, ()):
        reply = ask(client, route, thing)
        assert (reply.status_code, learnt(reply, thing)) == (404, [])
    # A guess that is right gets the same answer as one that is wrong.
    period = {} if route in DECIDING else {"from": str(DAY), "to": str(DAY)}
    guesses = [("book", "zephyr", "zephir"), *[(key, PRIVATE_COIN, "SIM_SURGF") for key in ("coin", "q")]]
    for key, *names in guesses[: 1 if route in DECIDING else None]:
        right, wrong = (ask(client, route, own[takes], **{key: name}, **period) for name in names)
        assert (right.status_code, learnt(right, names[0])) == (wrong.status_code, [])
    assert decisions(desk) == before
