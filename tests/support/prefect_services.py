"""The services of docker/compose.yaml, run as plain processes on loopback."""

import os
import re
import select
import signal
import socket
import socketserver
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import httpx
import yaml

ROOT = Path(__file__).resolve().parents[2]
COMPOSE = ROOT / "docker" / "compose.yaml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
PREFECT_PASSWORD = "prefect-s3cret"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def kill(process):
    """SIGKILL for a process and all it started."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to a port until it is cut, so that one client loses a shared server."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), None)
        self.target, self.port, self._is_cut = target, self.server_address[1], False
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def cut(self):
        self._is_cut = True

    def finish_request(self, client, address):
        with socket.create_connection(("127.0.0.1", self.target)) as server, suppress(OSError):
            while True:
                for source in select.select([client, server], [], [])[0]:
                    if not (data := source.recv(65536)) or self._is_cut:
                        return
                    (server if source is client else client).sendall(data)


class Stack:
    """Only what a container would give is replaced: host names, ports and /data."""

    def __init__(self, folder):
        self.folder = folder
        self.ports = defaultdict(free_port)
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            kill(process)

    @property
    def client(self):
        """The variables that point a command at the Prefect server."""
        return self.environment("dask-worker")

    def environment(self, name):
        found = SERVICES[name].get("environment", {})
        return {key: self._local(value, name) for key, value in found.items()}

    def start(self, name, env=None, arguments=(), wait=True):
        command = [self._local(word, name) for word in SERVICES[name]["command"]]
        (self.folder / name).mkdir(exist_ok=True)
        with (self.folder / f"{name}.log").open("ab") as log:
            process = subprocess.Popen(
                [*command, *arguments],
                cwd=self.folder / name,
                env=self._inherited() | self.environment(name) | (env or {}),
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self.processes.append(process)
        if wait:
            wait_for(lambda: process.poll() is not None or self.is_healthy(name), name)
            assert process.poll() is None, self.log(name)
        return process

    def is_healthy(self, name):
        _, *command = (self._local(word, name) for word in SERVICES[name]["healthcheck"]["test"])
        healthy = subprocess.run(command, env=self._inherited(), capture_output=True).returncode == 0
        time.sleep(0 if healthy else 0.4)
        return healthy

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def ask(self, path, **body):
        """POST to Prefect's API."""
        url = f"{self.client['PREFECT_API_URL']}/{path}"
        # The server answers 503 while its SQLite file is locked, and expects to be asked again.
        for _ in range(10):
            reply = httpx.post(url, json=body, auth=("admin", PREFECT_PASSWORD), trust_env=False, timeout=60)
            if reply.status_code != 503:
                break
            time.sleep(0.5)
        return reply.raise_for_status().json()

    def records(self):
        """Every byte that Prefect has stored."""
        return b"".join(file.read_bytes() for file in (self.folder / "prefect").glob("prefect.db*"))

    def _inherited(self):
        return os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def _local(self, text, name):
        text = re.sub(r"\$\{PREFECT_PASSWORD[^}]*\}", PREFECT_PASSWORD, text)
        text = re.sub(r"0\.0\.0\.0|(?<=//)(prefect|dask)(?=:)", "127.0.0.1", text)
        text = re.sub(r"\b(4200|8080|8420|878\d)\b", lambda port: str(self.ports[port[0]]), text)
        return text.replace("/data", str(self.folder / name))
