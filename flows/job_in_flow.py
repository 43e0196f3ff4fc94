"""What both flows do around their job."""

from collections.abc import Callable
from contextlib import closing

from stadf.errors import StadfError
from stadf.job.compute.runner import Runner
from stadf.job.run.progress import Progress
from stadf.job.run.summary import Summary
from stadf.settings import Settings

from .run_display import LogProgress, final_state, leave_artifact, run_log
from .runners import prefect_runner
from .terminal_link import TerminalLink, terminal_link


def run_in_flow(
    kind: str, load: Callable[[], Settings], job: Callable[[Settings, Runner, Progress], Summary]
) -> Summary:
    """Load the settings, run the job with its stages as tasks, and show in Prefect how it ended."""
    link = terminal_link.get() or TerminalLink(LogProgress())
    try:
        with run_log(), closing(prefect_runner(settings := load())) as runner:
            try:
                link.outcome.set_result(job(settings, runner, link.progress))
            except Exception as error:
                link.outcome.set_exception(error)
        summary = link.outcome.result()
    except StadfError as error:
        leave_artifact(kind, "The run failed.", str(error))
        raise
    return final_state(kind, summary)
