"""What the readers hold of each coin, for the table. Longs and shorts of several books stay apart."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

from stadf.books.sides import Sides, sides_by_coin
from stadf.model.night import Night
from stadf.report.nightly.asset_view import LONGEST_NAME
from stadf.report.nightly.coin_table import Badge, CoinLine, HeldAmount
from stadf.report.text.formats import joined, money, one_line


@dataclass(frozen=True)
class HeldCoins:
    night: Night

    @cached_property
    def _sides(self) -> list[Sides]:
        return sides_by_coin(self.night.books)

    @cached_property
    def amounts(self) -> dict[str, HeldAmount]:
        """By coin, the largest first. An unreadable book's last coins follow, with no amount."""
        found = {sides.coin: _amount(sides) for sides in self._sides}
        stakes = self.night.stakes
        for coin in sorted((stakes.longs | stakes.shorts) - found.keys()):
            found[coin] = HeldAmount("", "", is_short=coin not in stakes.longs)
        return found

    @property
    def currency(self) -> str:
        """That of every amount, if they share one."""
        used = {name for sides in self._sides for name in (*sides.long, *sides.short) if name is not None}
        return one_line(used.pop(), 12) if len(used) == 1 else ""

    def unwatched_lines(self, watched: Container[str]) -> dict[str, CoinLine]:
        """The table's lines for the coins that no asset stands for. Cash needs no watching."""
        return {
            sides.coin: CoinLine(
                name=one_line(sides.coin, LONGEST_NAME),
                badges=[] if sides.flag == "pegged" else [Badge("untested", "Not watched")],
                held=self.amounts[sides.coin],
            )
            for sides in self._sides
            if sides.coin not in watched
        }


def _amount(sides: Sides) -> HeldAmount:
    parts = [
        (sign * value, name)
        for sign, side in ((1, sides.long), (-1, sides.short))
        for name, value in side.items()
    ]
    text = ["not valued" if name is None else money(value, name) for value, name in parts]
    bare = ["not valued" if name is None else money(value) for value, name in parts]
    return HeldAmount(joined(text), joined(bare), is_short=not sides.long)
