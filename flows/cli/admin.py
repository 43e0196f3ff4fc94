"""The operator's commands."""

from importlib.resources import files

from stadf.errors import InputError, StadfError
from stadf.report.text.formats import one_line

from .options import Home
from .terminal import showing_progress


def init(*, home: Home = None) -> int:
    """Write a commented settings file into the home folder."""
    from stadf.atomic_write import write_whole
    from stadf.private_home import make_home
    from stadf.settings import FILE_NAME, find_home

    path = find_home(home) / FILE_NAME
    if path.exists():
        raise InputError(f"{path} exists already and was left as it is. Edit it, or move it away first.")
    make_home(path.parent)
    write_whole(path, files("stadf.settings").joinpath("example.toml").read_bytes())
    print(f"Wrote {path}\nEdit it, then try it with `stadf check`.")
    return 0


def check(*, send: bool = False, home: Home = None) -> int:
    """Try the settings, the database, each exchange, the mail server and the chat addresses.

    Parameters
    ----------
    send
        Send a test message to every recipient and chat address. Without it, nothing is sent.
    """
    from stadf.commands.check import Check, run_checks
    from stadf.commands.check_books import Caution
    from stadf.settings import load_settings

    from ..prefect_server.start import check_configured_server, configured_url

    settings = load_settings(home)
    more: dict[str, Check] = {"prefect": check_configured_server} if configured_url() else {}
    status = 0
    for name, found in run_checks(settings, more, send=send):
        if isinstance(found, StadfError):
            status = max(status, found.exit_status)
        verdict = (
            "FAILED" if isinstance(found, StadfError) else "warn" if isinstance(found, Caution) else "ok"
        )
        print(f"{verdict:<7}{name}: {one_line(str(found))}", flush=True)
    return status


def migrate(*, home: Home = None) -> int:
    """Bring the database to this release's schema, and do nothing else."""
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings
    from stadf.store.db.connection import migrate_database

    settings = load_settings(home)
    with guarded(settings), showing_progress() as progress:
        name = migrate_database(settings, progress.waiting_for_lock)
    print(f"The database {name} is up to date.")
    return 0
