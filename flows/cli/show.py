"""`stadf show`."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, Annotated

from stadf.report.text.formats import counted, one_line, spoken_day

from .options import Day, Home, Json
from .terminal import print_table

if TYPE_CHECKING:
    from stadf.queries.coin import CoinDay

_LATEST_EPISODES = 8
_LABEL_WIDTH = 12


def show(
    coin: str,
    /,
    *,
    as_of: Annotated[date | None, Day] = None,
    as_json: Json = False,
    home: Home = None,
) -> int:
    """Show all that is known of one coin: its status, moves, odds, episodes and each book's position.

    Parameters
    ----------
    coin
        Such as BTC, bitcoin or binance:BTC/USDT.
    as_of
        A stored day, as YYYY-MM-DD; by default the latest night.
    """
    from stadf.commands.show import look_up_coin
    from stadf.job.run.error_boundary import guarded
    from stadf.queries.as_json import to_json
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        found = look_up_coin(settings, coin, as_of)
    if as_json:
        print(to_json(found, indent=2))
    else:
        _print_coin(found)
    return 0


def _print_coin(coin: "CoinDay") -> None:
    from stadf.report.text import coin as words

    print(f"{one_line(coin.coin)} on {spoken_day(coin.day)}\n")
    if not coin.assets:
        print(f"{one_line(words.without_verdict(coin))}\n")
    for entry in coin.assets:
        print(one_line(entry.asset))
        _print_field("Close", [words.close_and_moves(entry)])
        _print_field("Open", words.open_episodes(entry))
        _print_field("Status", words.statuses(entry))
        _print_field("Odds", [words.odds_and_rank(coin, entry)])
        _print_field("Next", words.distances(entry, coin.triggers[entry.asset], coin.method))
        print()
    for book, positions in coin.positions.items():
        print(one_line(f"Book {book}: {words.position_in_words(positions)}"))
    for book in coin.unread_books:
        print(one_line(f"Book {book}: Unknown, because its holdings could not be read."))
    if not (coin.positions or coin.unread_books):
        print("No holdings were read for this day.")
    for asset, episodes in coin.episodes.items():
        latest = episodes[: -_LATEST_EPISODES - 1 : -1]
        latest = [*latest, *(episode for episode in episodes if not episode.closed and episode not in latest)]
        print(f"\n{one_line(asset)} has had {counted(len(episodes), 'episode')}. The latest:")
        print_table(("Id", "Opened", "State", "Furthest"), map(words.episode_cells, latest), text_columns=3)


def _print_field(label: str, lines: Iterable[str]) -> None:
    """Only a terminal gets wrapped lines, so that a program can search them."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    for number, line in enumerate(lines):
        lead, indent = f"  {'' if number else label}".ljust(_LABEL_WIDTH), " " * _LABEL_WIDTH
        print(textwrap.fill(one_line(line), width, initial_indent=lead, subsequent_indent=indent))
