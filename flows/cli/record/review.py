"""`stadf review`."""

from datetime import date

from ..options import First, Home, Last


def review(*, first: First, last: Last, book: str | None = None, home: Home = None) -> int:
    """Write one printable page of a period, for a committee or an auditor, and print its path.

    Parameters
    ----------
    book
        Show only what this book's readers may see; by default every book.
    """
    from stadf.commands.review import write_review
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import ordered_span
    from stadf.settings import load_settings

    period, settings = ordered_span(first or date.min, last or date.max), load_settings(home)
    with guarded(settings):
        print(write_review(settings, period, book))
    return 0
