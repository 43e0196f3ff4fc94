"""The flows on a real Prefect server, started as docker/compose.yaml starts it."""

import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from datetime import timedelta
from urllib.parse import quote

import psutil
import pytest

from stadf.market.practice import ROLES, Reply, simulated_market
from stadf.model.closed_days import yesterday
from tests.support.mail_server import MailServer
from tests.support.postgres import PASSWORD
from tests.support.prefect_services import PREFECT_PASSWORD, Relay, Stack, free_port, kill, wait_for
from tests.support.site import DAY, ago, body, named

MAIL_PASSWORD = "mail-s3cret"


def flow_runs(stack, home):
    runs = stack.ask("flow_runs/filter", sort="START_TIME_ASC")
    return [run for run in runs if run["parameters"].get("home") == str(home)]


def finished(stack, home):
    return [run for run in flow_runs(stack, home) if run["end_time"]]


def artifact(stack, run):
    (found,) = stack.ask("artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
    return found["data"]


def assert_no_secret(*texts):
    for text in texts:
        raw = text if isinstance(text, bytes) else text.encode()
        for secret in (PASSWORD, quote(PASSWORD, safe=""), MAIL_PASSWORD, PREFECT_PASSWORD):
            assert secret.encode() not in raw


def test_a_served_schedule_fires_and_the_backfill_runs_from_prefect(stack, site, exchange, postgres):
    exchange.market = simulated_market(yesterday())
    with MailServer("starttls", ("stadf", MAIL_PASSWORD)) as mail:
        site.mail_to(mail).configure(schedule={"cron": "* * * * *"}, database_url=postgres.new_database())
        variables = {
            "STADF_HOME": str(site.home),
            "STADF_DATABASE_URL": site.values["database_url"].replace(f":{quote(PASSWORD, safe='')}", ""),
            "PGPASSWORD": PASSWORD,
        }
        scheduler = stack.start("scheduler", variables)
        (backfill,) = (d for d in stack.ask("deployments/filter") if not d["schedules"])
        early = {"first_day": str(yesterday()), "assets": [named("crash")]}
        asked = stack.ask(f"deployments/{backfill['id']}/create_flow_run", parameters=early)
        wait_for(
            lambda: {run["auto_scheduled"] for run in finished(stack, site.home)} == {True, False}, "runs"
        )
        scheduler.send_signal(signal.SIGTERM)
        assert scheduler.wait(90) == 0, stack.log("scheduler")
    runs = finished(stack, site.home)[:2]
    assert [run["state_type"] for run in runs] == ["COMPLETED"] * 2, stack.log("scheduler")
    (message,) = mail.messages
    assert message["Subject"].startswith(str(yesterday()))
    assert message["Subject"] in artifact(stack, next(run for run in runs if run["auto_scheduled"]))
    assert "1 asset" in artifact(stack, asked)
    assert site.statuses(yesterday())[named("crash")] == "falling"
    reports = [path.read_bytes() for path in (site.home / "reports").iterdir()]
    assert_no_secret(stack.records(), stack.log("scheduler"), message.as_bytes(), *reports)


def test_failures_keep_passwords_out_of_every_record(stack, site, postgres):
    loud = stack.client | {"PREFECT_LOGGING_LEVEL": "DEBUG"}
    with MailServer("starttls", ("stadf", MAIL_PASSWORD)) as mail:
        url = postgres.new_database()
        site.mail_to(mail).configure(database_url=url.replace("/test_", "/gone_"))
        no_database = site.run("run", "--as-of", DAY, env=loud)
        site.configure(database_url=url)
        mail.login = ("stadf", "another")
        no_mail = site.run("run", "--as-of", DAY, env=loud)
    assert (no_database.returncode, "does not exist" in no_database.stderr) == (1, True)
    assert (no_mail.returncode, "stays in the outbox" in no_mail.stderr) == (1, True)
    assert [run["state_type"] for run in flow_runs(stack, site.home)] == ["FAILED"] * 2
    assert "does not exist" in body(mail.messages[0])
    assert b"stays in the outbox" in stack.records()
    assert_no_secret(
        stack.records(),
        *(done.stdout + done.stderr for done in (no_database, no_mail)),
        body(mail.messages[0]),
        str(site.sql("SELECT problem FROM runs UNION SELECT problem FROM outbox")),
    )


def test_failures_get_one_message_and_their_exit_status(stack, site, exchange):
    exchange.intercept = lambda request: Reply.html(503)
    done = site.run("run", "--as-of", DAY, env=stack.client)
    errors = [line for line in done.stderr.splitlines() if line.startswith("Error")]
    assert (done.returncode, len(errors), "Traceback" in done.stderr) == (1, 1, False)
    exchange.intercept = None
    done = site.watch(symbols=[ROLES["bubble"], "NOPE/USDT"]).run("run", "--as-of", DAY, env=stack.client)
    assert (done.returncode, "Warning: binance:NOPE/USDT" in done.stderr) == (3, True)
    assert site.statuses()["binance:NOPE/USDT"] == "untested"


def test_the_night_goes_out_when_prefect_is_down(site):
    done = site.run("run", "--as-of", DAY, env={"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api"})
    assert (done.returncode, "went ahead without Prefect" in done.stderr) == (3, True)
    assert len(site.outbox()) == 1


@pytest.mark.parametrize("succeeds", [True, False], ids=["a good night", "a failed night"])
def test_prefect_failing_after_the_work_does_not_repeat_it(stack, site, exchange, mail, succeeds):
    if not succeeds:
        exchange.intercept = lambda request: Reply.html(451)
    with Relay(stack.ports["4200"]) as relay:
        mail.on_message = lambda *_: relay.cut()
        through = {"PREFECT_API_URL": f"http://127.0.0.1:{relay.port}/api", "PREFECT_CLIENT_MAX_RETRIES": "0"}
        done = site.mail_to(mail).run("run", "--as-of", DAY, "--send", env=stack.client | through)
    assert (len(mail.messages), len(site.sql("SELECT id FROM runs"))) == (1, 1), done.stderr
    status, words = (3, "work was done by then") if succeeds else (1, "No asset could be fetched")
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (status, True, False)


def test_dask_gives_the_same_rows_though_a_worker_is_killed(stack, site, tmp_path):
    from distributed import Client

    plain = site.twin("plain")
    plain.backfill(ago(59))
    with Stack(tmp_path) as cluster:
        cluster.ports["4200"] = stack.ports["4200"]
        cluster.start("dask")
        workers = {}
        for name in ("first", "second"):
            cluster.ports.pop("8788", None)
            arguments = ["--name", name, "--nthreads", "1", "--host", "127.0.0.1"]
            workers[name] = cluster.start("dask-worker", arguments=arguments)
        address = f"tcp://127.0.0.1:{cluster.ports['8786']}"
        site.configure(compute={"dask_address": address})
        with Client(address) as client:
            client.wait_for_workers(2)
            victim = next(a for a, w in client.scheduler_info()["workers"].items() if w["name"] == "first")
            run = site.start("backfill", "--from", ago(59), "--to", DAY, env=stack.client)
            wait_for(lambda: run.poll() is not None or client.processing()[victim], "work on the victim")
            assert run.poll() is None, run.communicate()
            kill(workers["first"])
            said = run.communicate(timeout=300)
    assert run.returncode == 0, said
    assert site.everything() == plain.everything()


@pytest.mark.slow
@pytest.mark.parametrize("services", [[], ["dask"]], ids=["no scheduler", "no worker"])
def test_this_machine_scores_when_the_dask_cluster_is_gone(stack, site, tmp_path, services):
    with Stack(tmp_path) as cluster:
        for name in services:
            cluster.start(name)
        site.configure(compute={"dask_address": f"tcp://127.0.0.1:{cluster.ports['8786']}"})
        done = site.run("run", "--as-of", DAY, env=stack.client)
    assert (done.returncode, "so this machine scored" in done.stderr) == (3, True)
    assert site.statuses()[named("bubble")] == "alert"


def run_and_kill(site, stack, mail, stage, dice):
    """SIGKILL at a random moment of one stage."""
    reached = threading.Event()

    def hold(*_):
        reached.set()
        time.sleep(0.05)

    site.exchange.intercept = hold if stage == "Fetching" else None
    mail.on_message = hold if stage == "Mailing" else None
    run = site.start("run", "--as-of", DAY, env=stack.client)
    if stage in ("Fetching", "Mailing"):
        assert reached.wait(120)
    else:
        next(line for line in run.stderr if line.startswith(stage))
    time.sleep(dice.uniform(0, {"Fetching": 0.4, "Scoring": 0.5, "Writing": 0.5, "Mailing": 0.06}[stage]))
    kill(run)
    run.communicate()
    assert run.returncode == -signal.SIGKILL
    site.exchange.intercept = mail.on_message = None


STAGES = ["Fetching", "Scoring", "Writing", "Mailing"]


@pytest.mark.parametrize(
    ("stages", "database_url"),
    [
        (STAGES, "sqlite"),
        *(
            pytest.param([stage], ("sqlite", "postgresql")[turn % 2], marks=pytest.mark.slow)
            for stage in STAGES
            for turn in range(5)
        ),
    ],
    indirect=["database_url"],
)
def test_a_killed_night_is_finished_by_the_next(stack, site, mail, stages, database_url, request):
    undisturbed = site.twin("undisturbed")
    undisturbed.night(ago(59))
    undisturbed.night()
    site.configure(database_url=database_url).mail_to(mail).night(ago(59))
    dice = random.Random(request.node.name)
    for stage in stages:
        run_and_kill(site, stack, mail, stage, dice)
    assert site.night().exit_status == 0
    assert site.everything() == undisturbed.everything()
    assert {(message["Subject"], body(message)) for message in mail.messages} == {
        (message["Subject"], body(message)) for message in undisturbed.outbox()
    }
    assert len({message["Message-ID"] for message in mail.messages}) == 2
    assert site.sql("SELECT id FROM runs WHERE state = 'running'") == []


@pytest.mark.slow
def test_serve_starts_and_stops_a_server_of_its_own(site, exchange, mail):
    exchange.market = simulated_market(yesterday())
    port = free_port()
    site.mail_to(mail).configure(schedule={"cron": "* * * * *", "port": port})
    served = site.start("serve", stderr=subprocess.STDOUT)
    try:
        wait_for(lambda: mail.messages or served.poll() is not None, "the mail")
        assert served.poll() is None, served.communicate()
        wait_for(lambda: site.sql("SELECT id FROM runs WHERE state = 'done'"), "the run's end")
        served.terminate()
        said = served.communicate(timeout=90)[0]
    finally:
        kill(served)
    assert (served.returncode, "Traceback" in said) == (0, False), said
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


@pytest.mark.slow
def test_serve_catches_up_at_start_and_announces_a_killed_night(stack, site, exchange, mail):
    exchange.market = simulated_market(yesterday())
    site.mail_to(mail).configure(schedule={"cron": "0 0 * * *"}).night(yesterday() - timedelta(5))
    exchange.requests.clear()
    exchange.intercept = lambda request: Reply(hang=60)
    served = site.start("serve", env=stack.client, stderr=subprocess.STDOUT)
    try:
        wait_for(lambda: exchange.requests, "the missed night")
        psutil.Process(served.pid).children(recursive=True)[-1].kill()
        wait_for(lambda: mail.messages[1:], "the failure notice", 60)
    finally:
        kill(served)
    assert "process was stopped" in body(mail.messages[1])


@pytest.mark.slow
def test_serve_says_so_and_stops_when_its_prefect_server_is_gone(site, mail, tmp_path):
    with Stack(tmp_path) as own:
        server = own.start("prefect")
        quick = {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "PYTHONUNBUFFERED": "1"}
        served = site.mail_to(mail).start("serve", env=own.client | quick, stderr=subprocess.STDOUT)
        own.processes.append(served)
        next(line for line in served.stdout if line.startswith("Serving"))
        wait_for(lambda: any(d["status"] == "READY" for d in own.ask("deployments/filter")), "polling")
        kill(server)
        said = served.communicate(timeout=400)[0]
    assert served.returncode == 1, said
    assert "schedule has stopped" in body(mail.messages[0])


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_server_behind(site, tmp_path, stop):
    (scratch := tmp_path / "scratch").mkdir()
    # A shell's background job ignores SIGINT, and would pass that on to the command.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    run = site.start("backfill", "--from", ago(700), "--to", DAY, env={"TMPDIR": str(scratch)})
    next(line for line in run.stderr if line.startswith("Scoring"))
    (server,) = psutil.Process(run.pid).children()
    assert list(scratch.glob("stadf-prefect-*"))
    run.send_signal(stop)
    said = run.communicate()[1]
    assert stop == signal.SIGKILL or (run.returncode, said.splitlines()[-1][:11]) == (130, "Interrupted")
    wait_for(lambda: not server.is_running() or server.status() == "zombie", "the server's end", 30)
    assert list(scratch.glob("stadf-prefect-*")) == []


COUNT_WHAT_A_FLOW_HOLDS = """
import gc, sys
from contextlib import closing
from datetime import date
from stadf.flows.runners import prefect_runner
from prefect import flow
from stadf.job.backfill import run_backfill
from stadf.job.run.progress import Progress
from stadf.settings import load_settings
from stadf.rules.worker_messages import JudgeInput, JudgeOutput

class Census(Progress):
    def advance(self, done=1, *, more=0):
        gc.collect()
        self.held = sum(type(found) in (JudgeInput, JudgeOutput) for found in gc.get_objects())

@flow
def held(home, first, last):
    settings, census = load_settings(home), Census()
    with closing(prefect_runner(settings)) as runner:
        summary = run_backfill(settings, *map(date.fromisoformat, (first, last)), (), runner, census)
    return summary.scored, census.held

print(*held(*sys.argv[1:]))
"""


def test_a_running_flow_lets_go_of_the_batches_it_has_stored(stack, site):
    command = [sys.executable, "-c", COUNT_WHAT_A_FLOW_HOLDS, site.home, str(ago(10)), str(DAY)]
    scored, held = map(int, subprocess.check_output(command, env=os.environ | stack.client).split())
    assert scored > 30
    # The loop that sent the batches still names the last one's job.
    assert held <= 1


INTERRUPT_AS_A_THREAD_STARTS = """
import signal, sys, threading, time
from contextlib import closing, suppress
from stadf.flows.runners import prefect_runner
from prefect import flow
from stadf.job.compute.workers import Batch
from stadf.settings import load_settings

began, ended, start = threading.Event(), threading.Event(), threading.Thread.start

def work(_):
    began.set()
    time.sleep(1)
    ended.set()

def start_and_interrupt(thread):
    start(thread)
    if thread.name.startswith("ThreadPoolExecutor"):
        threading.Thread.start = start
        began.wait()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.1)

@flow
def interrupted(home):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with suppress(KeyboardInterrupt), closing(prefect_runner(load_settings(home))) as runner:
        threading.Thread.start = start_and_interrupt
        runner.submit(Batch(work, [0]))()
        return "not interrupted"
    return ended.is_set()

print(interrupted(sys.argv[1]))
"""


def test_no_batch_outlives_a_run_that_is_interrupted_as_its_thread_starts(stack, site):
    command = [sys.executable, "-c", INTERRUPT_AS_A_THREAD_STARTS, site.home]
    assert subprocess.check_output(command, env=os.environ | stack.client, timeout=120).split() == [b"True"]
