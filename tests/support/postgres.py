"""A real PostgreSQL server, with an ordinary user who needs a password."""

import os
import pwd
import shutil
import subprocess
import tempfile
import time
import uuid
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

PASSWORD = "pg-s3cret/with@signs"


def give_up(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def _tools():
    """The folder of the server's programs. Debian keeps it off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    initdb = shutil.which("initdb") or next(iter(debian), None)
    if not initdb:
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

    @contextmanager
    def pgbouncer(self, url, mode, **options):
        """The same database as `url`, through a real PgBouncer."""
        program = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")
        if not program:
            give_up("needs PgBouncer: install it, or put pgbouncer on PATH")
        (self.socket / "users.txt").write_text(f'"stadf" "{PASSWORD}"\n')
        options |= {"pool_mode": mode, "listen_port": 6432, "unix_socket_dir": self.socket}
        options |= {"auth_type": "scram-sha-256", "auth_file": "users.txt"}
        lines = ["[databases]", f"* = host={self.socket}", "[pgbouncer]"]
        (self.socket / "pool.ini").write_text("\n".join(lines + [f"{k} = {v}" for k, v in options.items()]))
        door = self.socket / ".s.PGSQL.6432"
        with subprocess.Popen([program, "--quiet", "pool.ini"], cwd=self.socket, **self._owner) as pool:
            try:
                while not door.exists():
                    assert pool.poll() is None, "PgBouncer did not start."
                    time.sleep(0.02)
                yield f"{url}&port=6432"
            finally:
                pool.kill()
                door.unlink(missing_ok=True)
