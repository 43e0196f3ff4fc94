"""`stadf assets`, `stadf watch` and `stadf unwatch`."""

from pathlib import Path

from stadf.report.text.formats import one_line

from .options import Home
from .terminal import print_table, warn


def list_assets(*, home: Home = None) -> int:
    """List every asset: whether it is watched, its state on its exchange, and the span of its prices."""
    from stadf.commands.watch import asset_lines
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        lines = asset_lines(settings)
    if lines:
        rows = [[cell or "" for cell in line] for line in lines]
        print_table(("Asset", "Watched", "State", "First close", "Last close"), rows, text_columns=5)
    else:
        print("There is no asset yet. `stadf run` fetches the sources, and `stadf import` reads a file.")
    return 0


def watch(assets: list[str], /, *, home: Home = None) -> int:
    """Watch assets from the next night on, whether or not the settings name or rank them.

    Parameters
    ----------
    assets
        Such as binance:BTC/USDT or file:BTC-USD.
    """
    for name in _choose(assets, home, watch=True):
        print(f"{one_line(name)} is watched from the next night on.")
    return 0


def unwatch(assets: list[str], /, *, home: Home = None) -> int:
    """Leave assets out of the nights, even if the settings name or rank them. Their history is kept.

    Parameters
    ----------
    assets
        As `stadf assets` lists them. A symbol without its source means that symbol on every source.
    """
    for name in _choose(assets, home, watch=False):
        print(
            f"{one_line(name)} is no longer watched. Its history is kept, and `stadf watch` brings it back."
        )
    return 0


def _choose(assets: list[str], home: Path | None, *, watch: bool) -> list[str]:
    from stadf.commands.watch import choose
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        return choose(settings, assets, lambda: warn("Waiting for another run to finish."), watch=watch)
