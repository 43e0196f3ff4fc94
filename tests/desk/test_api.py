import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import schemathesis
from hypothesis import given, settings
from schemathesis import checks

from stadf.flows.cli import execute
from stadf.queries.as_json import to_plain
from stadf.report.text.formats import money
from stadf.store.db.connection import open_database
from tests.support.books import coin
from tests.support.desk import the_morning_after
from tests.support.site import DAY, ago, body


@pytest.fixture(scope="module")
def token(desk):
    return desk.token("Ann")


@pytest.fixture(scope="module")
def api(desk, token):
    client = desk.client(token)
    client.base_url = f"{desk.url}/api/v1"
    return client


@pytest.fixture(scope="module")
def alert(api):
    return api.get("/episodes", params={"kind": "alert", "open": "true"}).json()["items"][0]["id"]


@pytest.fixture(scope="module")
def schema(desk, token):
    return schemathesis.openapi.from_dict(desk.client(token).get("/openapi.json").json())


def shared_fields(found, rows):
    """Both lists, cut to the fields that they have in common."""
    names = sorted(found[0].keys() & rows[0].keys())
    assert len(names) > 4
    return [
        sorted(([one[name] for name in names] for one in each), key=str) for each in (found, to_plain(rows))
    ]


@pytest.mark.parametrize("day", [DAY, ago(1)])
def test_the_books_equal_the_exports_and_the_mail(desk, api, day):
    books = api.get("/books", params={"as_of": str(day)}).json()["items"]
    assert books[0] == api.get("/books/Alpha", params={"as_of": str(day)}).json()
    positions = [one | {"book": book["name"]} for book in books for one in book["positions"]]
    ours, exported = shared_fields(positions, desk.site.rows("holdings", first=day, last=day))
    assert ours == exported
    names = ("book", "gross", "net", "pnl")
    risks = [{name: book["risk"][name] for name in names} | book["risk"]["figures"] for book in books]
    ours, exported = shared_fields(risks, desk.site.rows("risk", first=day, last=day))
    assert ours == exported
    mail = [message for message in desk.site.outbox() if message["To"] == "alpha@example.com"][day == DAY]
    assert money(risks[0]["var_95"]) in body(mail)


def test_the_market_and_a_coin_equal_the_exports(desk, api, capsys):
    (row,) = desk.site.rows("market", first=ago(5), last=ago(5))
    market = api.get("/market", params={"as_of": str(ago(5))}).json()["market"]
    assert [market[name] for name in ("index", "members", "status")] == [
        row[name] for name in ("index", "members", "status")
    ]
    found = api.get(f"/coins/{coin('bubble').lower()}/usdt").json()
    rows = [row for row in desk.site.rows("results", first=DAY, last=DAY) if coin("bubble") in row["asset"]]
    assert [found["assets"][0]["result"]["status"]] == [row["status"] for row in rows] == ["alert"]
    execute(["show", coin("bubble"), "--json", "--home", str(desk.site.home)])
    assert found == json.loads(capsys.readouterr().out)


def test_the_pages_of_episodes_add_up_to_the_export(desk, api):
    found, page = [], {"next": ""}
    while page["next"] is not None:
        page = api.get("/episodes", params={"limit": 3, "after": page["next"]}).json()
        found += page["items"]
    assert len(found) > 3
    ours, exported = shared_fields(found, desk.site.rows("episodes"))
    assert ours == exported


def test_the_status_says_when_a_night_is_missing(api):
    with the_morning_after():
        assert api.get("/status").json()["ok"] is True
    status = api.get("/status").json()
    assert (status["ok"], status["trouble"]) == (False, "missing")


def test_a_decision_is_recorded_for_the_tokens_holder_and_book(desk, api, alert):
    path, text = f"/episodes/{alert}/decisions", "<b>Halve</b> it'; --"
    made = api.post(path, json={"decision": text, "book": None, "until": "2030-01-01"})
    assert made.status_code == 201
    assert made.json() == api.get(f"/episodes/{alert}").json()["decisions"][-1]
    assert [made.json()[key] for key in ("by", "book", "decision", "until")] == [
        "Ann",
        None,
        text,
        "2030-01-01",
    ]
    one, both = (
        desk.client(desk.token(str(len(books)), books)) for books in (["alpha"], ["alpha", "zephyr"])
    )
    assert one.post(f"/api/v1{path}", json={"decision": "Hold."}).json()["book"] == "alpha"
    assert both.post(f"/api/v1{path}", json={"decision": "Hold."}).json()["parameter"] == "book"


def test_many_readers_and_deciders_at_once_get_no_error(api, alert):
    def visit(number):
        if number % 4:
            return api.get("/books").status_code
        return api.post(f"/episodes/{alert}/decisions", json={"decision": "Hold."}).status_code

    with ThreadPoolExecutor(20) as threads:
        assert list(threads.map(visit, range(40))) == [201, 200, 200, 200] * 10


def test_signing_in_and_deciding_never_wait_for_a_run(desk, api, alert, token):
    with open_database(desk.site.settings, "write"):
        assert desk.signed_in(token).get("/api/v1/status").status_code == 200
        assert api.post(f"/episodes/{alert}/decisions", json={"decision": "Hold."}).status_code == 201


@pytest.mark.parametrize(
    ("path", "status", "parameter"),
    [
        *[(f"/market?as_of={day}", 422, "as_of") for day in ("0", "2024-02-30", "0001-01-01", "9999-12-31")],
        *[(f"{path}?as_of=1999-01-01", 404, "as_of") for path in ("/market", "/books", "/books/alpha")],
        *[(f"/episodes?limit={size}", 422, "limit") for size in (0, 501, "x")],
        ("/episodes?kind=boom", 422, "kind"),
        ("/episodes?open=maybe", 422, "open"),
        ("/episodes?after=nothing", 422, "after"),
        ("/episodes?book=%00", 422, "book"),
        ("/episodes?book=other", 404, "book"),
        ("/coins/%7B0%7D", 404, "coin"),
    ],
)
def test_a_bad_parameter_is_named(api, path, status, parameter):
    reply = api.get(path)
    assert (reply.status_code, reply.json()["parameter"]) == (status, parameter)


@pytest.mark.parametrize(
    ("content", "status", "parameter"),
    [
        ("{", 422, "body"),
        ("{}", 422, "decision"),
        ('{"decision": " "}', 422, "decision"),
        ('{"decision": "\\ud800"}', 422, "decision"),
        ('{"decision": "\\u0000"}', 422, "decision"),
        ('{"decision": "Hold.", "by": "Bob"}', 422, "by"),
        ('{"decision": "Hold.", "until": "2020-01-01"}', 422, "until"),
        pytest.param(json.dumps({"decision": "x" * 2001}), 422, "decision", id="long"),
        pytest.param(json.dumps({"decision": "x" * 70_000}), 413, "body", id="huge"),
    ],
)
def test_a_bad_decision_is_refused_by_its_field(api, alert, content, status, parameter):
    reply = api.post(
        f"/episodes/{alert}/decisions", content=content, headers={"Content-Type": "application/json"}
    )
    assert (reply.status_code, reply.json()["parameter"]) == (status, parameter)


@pytest.mark.parametrize("examples", [6, pytest.param(150, marks=pytest.mark.slow)])
def test_schemathesis_finds_no_error_and_no_reply_outside_the_schema(desk, token, schema, alert, examples):
    schema.validate()
    checks.load_all_checks()
    names = ("not_a_server_error", "status_code_conformance", "content_type_conformance")
    wanted = checks.CHECKS.get_by_names([*names, "response_schema_conformance"])
    call = {"base_url": desk.url, "headers": {"Authorization": f"Bearer {token}"}, "checks": wanted}
    stored = {"name": "zephyr", "coin": coin("bubble"), "id": alert}
    for operation in (found.ok() for found in schema.get_all_operations()):
        # Made-up names find nothing, so each route is also asked for something that is stored.
        path = {name: value for name, value in stored.items() if f"{{{name}}}" in operation.path}
        sent = {"body": {"decision": "Hold."}} if operation.method == "post" else {}
        assert operation.Case(path_parameters=path, **sent).call_and_validate(**call).status_code < 300
        cases = operation.as_strategy()
        if path or len(operation.query):
            cases |= operation.as_strategy(generation_mode=schemathesis.GenerationMode.NEGATIVE)

        @settings(max_examples=examples)
        @given(cases)
        def conforms(case):
            if case.method == "POST":
                case.path_parameters = {"id": alert}
            case.call_and_validate(**call)

        conforms()
