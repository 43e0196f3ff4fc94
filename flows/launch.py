"""Start a flow from the terminal. If Prefect fails, the work is done without it."""

import gc
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING

from stadf.errors import StadfError
from stadf.job.run.progress import Progress
from stadf.job.run.summary import Summary
from stadf.redaction import redact
from stadf.settings import Settings

from .prefect_server.internals import silence_consoles
from .prefect_server.start import PrefectError, check_configured_server, configured_url, temporary_server
from .terminal_link import TerminalLink, terminal_link

if TYPE_CHECKING:
    from stadf.job.compute.runner import Runner


class Launcher:
    """Runs nights and backfills as flows, or without Prefect once `trouble` says why it cannot be used."""

    def __init__(self, settings: Settings, progress: Progress, trouble: str | None) -> None:
        self._settings, self._progress, self._trouble = settings, progress, trouble

    def night(self, day: date, *, send: bool = False) -> Summary:
        from stadf.job.nightly import run_night
        from stadf.notify.failures import announce_killed_nights

        from .nightly import nightly

        for line in announce_killed_nights(self._settings, on_two_days=True):
            self._progress.say(line)
        return self._run(
            lambda: nightly(str(self._settings.home), day, send),
            lambda runner: run_night(self._settings, day, runner, self._progress, send=send),
        )

    def backfill(self, first: date, last: date, assets: Sequence[str]) -> Summary:
        from stadf.job.backfill import run_backfill

        from .backfill import backfill

        return self._run(
            lambda: backfill(first, last, list(assets), str(self._settings.home)),
            lambda runner: run_backfill(self._settings, first, last, assets, runner, self._progress),
        )

    def _run(self, as_flow: Callable[[], Summary], plainly: Callable[["Runner"], Summary]) -> Summary:
        from stadf.job.compute.runner import Runner

        if not self._trouble:
            link = TerminalLink(self._progress)
            token = terminal_link.set(link)
            try:
                return as_flow()
            except StadfError:
                raise
            except Exception as error:
                cause = redact(f"{type(error).__name__}: {error}", self._settings).partition("\n")[0]
                self._trouble = f"Prefect failed ({cause}). Check its server."
            finally:
                terminal_link.reset(token)
            # A job that has ended, well or badly, may have sent mail, so it is not repeated.
            if link.outcome.done():
                summary = link.outcome.result()
                summary.problems.append(f"{self._trouble} The run's work was done by then.")
                return summary
        with closing(Runner(self._settings)) as runner:
            runner.problems.append(f"{self._trouble} The run went ahead without Prefect.")
            return plainly(runner)


@contextmanager
def launcher(settings: Settings, progress: Progress, *, own_server: bool = False) -> Iterator[Launcher]:
    """Get Prefect ready for a command. Only a command may call this, since it tunes the whole process."""
    progress.start("Starting Prefect")
    with ExitStack() as stack:
        # By default a thread back from a kernel waits up to 5 ms for the GIL, longer than the kernel ran.
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(0.0002)
        trouble = None
        try:
            if configured_url() and not own_server:
                _load()
                check_configured_server()
            else:
                stack.enter_context(temporary_server(meanwhile=_load_and_warm_up))
        except PrefectError as error:
            trouble = str(error)
        except OSError as error:
            trouble = f"Prefect's server did not start ({error.strerror}). Check the temporary folder."
        silence_consoles()
        yield Launcher(settings, progress, trouble)


def _load_and_warm_up() -> None:
    """The server takes longer to start than the flows take to import, so ccxt and the kernels load too."""
    from stadf.job.compute.workers import warm_up

    import_module("ccxt")
    _load()
    warm_up()


def _load() -> None:
    import_module(".nightly", __package__)
    silence_consoles()
    gc.freeze()
