"""`stadf serve`. Its rules are tested in this process, and the slow tests run the command itself."""

import shutil
import signal
import subprocess
from datetime import UTC, datetime, timedelta

import psutil
import pytest
from filelock import FileLock

from stadf.flows.cli import execute
from stadf.market.practice import ROLES, Reply, simulated_market
from stadf.model.closed_days import yesterday
from stadf.model.spans import Span
from stadf.store.db.connection import open_database
from stadf.store.outbox import instance_id
from stadf.store.runs import start_run
from stadf.store.settings_sets import add_config
from tests.support.http_receivers import Hook
from tests.support.prefect_services import free_port, kill, wait_for
from tests.support.site import Site, body


@pytest.fixture
def site(tmp_path, exchange, mail):
    """With a folder name of its own, since the Prefect server is shared, and no night due for hours."""
    hour = (datetime.now(UTC).hour + 12) % 24
    site = Site(tmp_path / tmp_path.name, exchange, roles=["burst"], schedule={"cron": f"0 {hour} * * *"})
    return site.mail_to(mail)


def pointed_at(url, login=None):
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    return temporary_settings({PREFECT_API_URL: url, PREFECT_API_AUTH_STRING: login})


@pytest.fixture
def client(stack):
    from prefect.client.orchestration import get_client

    variables = stack.client
    with (
        pointed_at(variables["PREFECT_API_URL"], variables["PREFECT_API_AUTH_STRING"]),
        get_client(sync_client=True) as client,
    ):
        before = {deployment.id for deployment in client.read_deployments()}
        yield client
        for deployment in client.read_deployments():
            if deployment.id not in before:
                client.delete_deployment(deployment.id)


@pytest.fixture
def register(client, monkeypatch):
    from stadf.flows.serve import deployments

    monkeypatch.setattr(deployments, "_SETTLE_SECONDS", 0)

    def register(site):
        with open_database(site.settings, "create") as database, database.begin() as connection:
            found = deployments.Deployments(client, site.settings, instance_id(connection))
        found.register(shared=True)
        return found

    return register


def upkeep(site, deployments):
    from stadf.flows.serve.between_nights import Upkeep

    return Upkeep(site.settings, deployments, print)


def asked_for(stack, site):
    """The runs that the schedule did not create."""
    runs = stack.ask("flow_runs/filter", flow_runs={"state": {"type": {"not_any_": ["CANCELLED"]}}})
    return [
        run for run in runs if run["parameters"].get("home") == str(site.home) and not run["auto_scheduled"]
    ]


def serve(site):
    return execute(site.command("serve")[1:])


def test_a_misspelt_key_is_told_once_however_often_serve_is_restarted(site, mail):
    site.configure(analysis={"widnows": [365]})
    assert [serve(site) for _ in range(3)] == [2] * 3
    (message,) = mail.messages
    assert "schedule is not running" in message["Subject"]
    assert "analysis.windows" in body(message)


@pytest.mark.parametrize("fault", ["Prefect server", "not a database", "nearest id"])
def test_whatever_else_keeps_serve_from_starting_is_told_once(site, mail, fault):
    if fault == "not a database":
        (site.home / "stadf.db").write_text("notes " * 200)
    elif fault == "nearest id":
        site.watch(exchange="binanse", symbols=["A/B"])
    with Hook() as chat:
        site.configure(chat=chat.chat)
        for _ in range(2):
            with pointed_at(f"http://127.0.0.1:{free_port()}/api"):
                assert serve(site) in (1, 2)
    (message,) = mail.messages
    assert (fault in body(message), len(chat.notices)) == (True, 1)


def test_a_schedule_that_stops_is_told_once_with_its_restarts_and_again_after_a_recovery(
    site, mail, client, monkeypatch
):
    from stadf.flows.serve import deployments
    from stadf.flows.serve import loop as schedule

    def lose_the_server(*_, **__):
        raise schedule.PrefectError("The server is gone.")

    def restart_without_a_server():
        with pointed_at(f"http://127.0.0.1:{free_port()}/api"):
            assert serve(site) == 1

    monkeypatch.setattr(deployments, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(schedule, "serve", lose_the_server)
    # A new day is told again, and the test may run across midnight.
    day = yesterday()
    monkeypatch.setattr(schedule, "yesterday", lambda: day)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    assert serve(site) == 1
    restart_without_a_server()
    assert serve(site) == 1
    assert ["schedule has stopped" in body(message) for message in mail.messages] == [True]
    restart_without_a_server()
    assert "cannot start" in body(mail.messages[1])


def test_a_second_serve_is_refused_as_that_and_wakes_nobody(site, mail, capsys):
    with FileLock(site.home / "serve.lock"):
        assert serve(site) == 1
    said = capsys.readouterr().err
    assert ("Another `stadf serve` is already running" in said, mail.messages) == (True, [])


def test_homes_with_one_folder_name_each_keep_a_schedule(site, register, client, tmp_path):
    name = site.home.name
    other = Site(tmp_path / "elsewhere" / name, site.exchange)
    names = [register(home).name for home in (site, other, other, site)]
    assert names[0] == names[3] == name != names[1] == names[2]
    for home, its_name in ((site, name), (other, names[1])):
        night = client.read_deployment_by_name(f"stadf-nightly/{its_name}")
        assert (night.parameters["home"], len(night.schedules)) == (str(home.home), 1)
    # As in two containers: the same path, but another folder and another database.
    site.home.rename(tmp_path / "first")
    assert register(site.configure()).name not in names


def test_a_lone_home_keeps_its_name(site, register, client, tmp_path):
    from stadf.flows.nightly import nightly

    name = site.home.name
    nightly.to_deployment(name, parameters={"home": str(site.home)}).apply()
    assert register(site).name == name
    assert register(site.configure(database_url="sqlite:///another.db")).name == name
    shutil.copytree(site.home.rename(tmp_path / "old-container"), site.home)
    assert register(site).name == name


def test_a_new_home_runs_a_night_at_once_and_a_cut_off_run_is_marked(stack, site, register, client):
    from prefect.states import Running

    deployments = register(site)
    upkeep(site, deployments).start()
    (run,) = asked_for(stack, site)
    client.set_flow_run_state(run["id"], Running(), force=True)
    restarted = upkeep(site, deployments)
    with open_database(site.settings, "write"):
        restarted.tick(datetime.now(UTC))
    assert client.read_flow_run(run["id"]).state.is_running()
    restarted.tick(datetime.now(UTC))
    assert client.read_flow_run(run["id"]).state.is_crashed()


def test_nights_that_keep_dying_with_serve_are_told_once(site, register, mail):
    deployments = register(site)
    for told in (0, 1, 1):
        with open_database(site.settings, "write") as database, database.begin() as connection:
            config = add_config(connection, site.settings.method).id
            start_run(connection, "nightly", Span(yesterday(), yesterday()), config)
        upkeep(site, deployments).start()
        assert len(mail.messages) == told


def test_a_night_that_never_begins_and_a_deployment_that_vanishes_are_noticed(site, register, client, mail):
    from stadf.flows.prefect_server.start import PrefectError

    between = upkeep(site, register(site))
    for minutes, told in ((10, 0), (130, 1), (140, 1)):
        between.tick(datetime.now(UTC) + timedelta(minutes=minutes))
        assert len(mail.messages) == told
    client.delete_deployment(client.read_deployment_by_name(f"stadf-nightly/{site.home.name}").id)
    with pytest.raises(PrefectError, match="is gone"):
        between.tick(datetime.now(UTC) + timedelta(minutes=150))


@pytest.mark.slow
def test_serve_gets_a_new_homes_first_report_past_greylisting(stack, client, site, exchange, mail):
    exchange.market = simulated_market(yesterday())
    mail.refuse_message = "451 Greylisted"
    served = site.start("serve", env=stack.client, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: [run for run in asked_for(stack, site) if run["end_time"]], "the first night", 400)
        assert site.sql("SELECT state FROM runs") == [("failed",)]
        second = site.run("serve", env=stack.client)
        assert (second.returncode, "already running" in second.stderr) == (1, True)
        mail.refuse_message = None
        wait_for(lambda: site.sql("SELECT id FROM runs WHERE state = 'done'"), "the mended night", 400)
        served.terminate()
        assert served.wait(120) == 0
    finally:
        kill(served)
    assert [ROLES["burst"] in body(message) for message in mail.messages] == [True]


@pytest.mark.slow
def test_serve_killed_during_a_night_marks_it_and_runs_another(stack, client, site, exchange, mail):
    exchange.market = simulated_market(yesterday())
    exchange.intercept = lambda request: Reply(hang=60)
    served = site.start("serve", env=stack.client, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: exchange.requests, "the first night", 400)
        children = psutil.Process(served.pid).children(recursive=True)
        served.kill()
        for child in children:
            child.kill()
        exchange.intercept = None
        served = site.start("serve", env=stack.client, stderr=subprocess.DEVNULL)
        states = {"CRASHED", "COMPLETED"}
        wait_for(lambda: {run["state_type"] for run in asked_for(stack, site)} == states, "both runs", 400)
    finally:
        kill(served)
    assert site.sql("SELECT state FROM runs ORDER BY id") == [("crashed",), ("done",)]
    assert len(mail.messages) == 1
