"""`stadf serve`."""

from .options import Home


def serve(*, home: Home = None) -> int:
    """Run the night on a schedule, and offer the backfill in Prefect's UI."""
    from stadf.job.run.error_boundary import guarded
    from stadf.notify.failures import load_or_announce

    settings = load_or_announce(home, stopped=True)
    with guarded(settings):
        from ..serve.loop import serve_schedule

        serve_schedule(settings, lambda line: print(line, flush=True))
    return 0
