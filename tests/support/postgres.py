"""A real PostgreSQL server, with an ordinary user who needs a password."""

import os
import pwd
import shutil
import subprocess
import tempfile
import uuid
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

PASSWORD = "pg-s3cret/with@signs"


def _tools():
    """The folder of the server's programs. Debian keeps it off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    initdb = shutil.which("initdb") or next(iter(debian), None)
    if not initdb:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs a PostgreSQL server's programs: install them, or put initdb on PATH")
    return Path(initdb).resolve().parent


class Postgres:
    def __enter__(self):
        self.tools = _tools()
        with ExitStack() as stack:
            # Not under pytest's folder: a socket's path may have about a hundred characters.
            self.socket = Path(stack.enter_context(tempfile.TemporaryDirectory(None, "stadf-pg-", "/tmp")))
            self._owner = {}
            if os.geteuid() == 0:
                # The server refuses to run as root.
                nobody = pwd.getpwnam("nobody")
                self._owner = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
                os.chown(self.socket, nobody.pw_uid, nobody.pw_gid)
            self._run(
                "initdb", "--username=postgres", "--encoding=UTF8", "--no-locale", "--no-sync", "-Atrust"
            )
            (self.socket / "data/pg_hba.conf").write_text(
                "local all stadf scram-sha-256\nlocal all postgres trust\n"
            )
            self._run("pg_ctl", "start", "--log=server.log", f"--options=-h '' -k {self.socket}")
            stack.callback(self._run, "pg_ctl", "stop", "--mode=immediate")
            self.admin(f"CREATE ROLE stadf LOGIN PASSWORD '{PASSWORD}'")
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *error):
        self._cleanup.close()

    def _run(self, program, *arguments):
        command = [self.tools / program, "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self.socket, check=True, stdout=subprocess.DEVNULL, **self._owner)

    def admin(self, statement, database=None):
        address = {"host": str(self.socket), "user": "postgres", "dbname": database or "postgres"}
        with psycopg.connect(**address, autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        name = f"test_{uuid.uuid4().hex[:8]}"
        self.admin(f"CREATE DATABASE {name} OWNER stadf")
        return f"postgresql+psycopg://stadf:{quote(PASSWORD, safe='')}@/{name}?host={self.socket}"
