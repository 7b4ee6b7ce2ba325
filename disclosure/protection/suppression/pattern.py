"""A pattern of hidden figures, with a move for every need. It grows by the cheapest moves, and is then pruned."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from disclosure.bounds import Control
from disclosure.errors import CheckError
from disclosure.protection.suppression.network import Move, Need, Network
from disclosure.protection.suppression.windows import Tiling, Window
from disclosure.tables.table import Mask

# Up to this many cells, the whole table is the only window.
_SMALL = 300
# No wider window is searched to spare a suppression. To find any move at all, the whole table is.
_WIDEST = 2_500


class Unmet(Exception):
    """No move meets this need, whatever is hidden."""

    def __init__(self, need: Need) -> None:
        self.need = need


class Pattern:
    def __init__(self, network: Network, needs: Iterable[Need], control: Control) -> None:
        self.network, self.control = network, control
        self.open = network.open.copy()
        self.doubts = 0  # searches that found no move, yet did not rule one out
        self._tilings = [Tiling(network, size, control) for size in _window_sizes(network)]
        self._needs = sorted(needs, key=lambda need: (self._tilings[0].block(need.item), -_longest(need), need.item))
        self._moves: dict[int, list[Move]] = defaultdict(list)
        self._witnesses: dict[Need, list[Move]] = {}

    @property
    def secondary(self) -> Mask:
        return self.open & ~self.network.open

    @property
    def cost(self) -> int:
        return int(self.network.costs[self.secondary].sum())

    def complete(self) -> None:
        """Hide what each need's cheapest move changes."""
        for done, first in enumerate(self._needs):
            self._report("Choosing figures to hide", done, len(self._needs))
            for need in self._with_insiders(first):
                if (moves := self._known_moves(need) or self._cheapest(need)) is None:
                    raise Unmet(need)
                for move in moves:
                    self.open[move.items] = True
                self._rely(need, moves)

    def prune(self) -> None:
        """Print each secondary figure again, dearest first, unless some need then has no move.

        One pass is enough: a figure that is needed stays so when others are printed.
        """
        weights, block = self.network.weights, self._tilings[0].block
        items = sorted(np.flatnonzero(self.secondary).tolist(), key=lambda item: (block(item), -weights[item]))
        doubtful = 0
        for done, item in enumerate(items):
            self._report("Removing needless suppressions", done, len(items))
            self.open[item], self.doubts = False, 0
            users = [n for m in self._moves[item] for n in m.users if m in self._witnesses[n]]
            self.open[item] = next(self.unmet(list(dict.fromkeys(users))), None) is not None
            doubtful += self.doubts > 0
        self.doubts = doubtful

    def unmet(self, needs: Iterable[Need] | None = None) -> Iterator[Need]:
        """Yield the needs that no move meets within the open items, and find new moves for the others."""
        for first in self._needs if needs is None else needs:
            if (moves := self._known_moves(first) or self._free(first)) is None:
                yield first
                continue
            # The old moves stand until the new ones are safe from every insider.
            failed = list(self.unmet(self._insider_needs(first, moves)))
            yield from failed
            if not failed:
                self._rely(first, moves)

    def check(self) -> None:
        """Go over every need again, with the moves at hand alone."""
        for first in self._needs:
            for need in self._with_insiders(first):
                if not all(self.open[move.items].all() for move in self._witnesses[need]):
                    raise CheckError("A figure was left without the table that protects it.")

    def can_meet(self, need: Need, fixed: Mask) -> bool:
        window = self._tilings[-1].window(need.item)
        return self._best_option(need, self._finder(need, window, fixed)) is not None

    def _with_insiders(self, need: Need) -> Iterator[Need]:
        """Yield the need, and once it has its moves, a need for each lone contributor whose figures they change."""
        yield need
        yield from self._insider_needs(need, self._witnesses[need])

    def _insider_needs(self, need: Need, moves: list[Move]) -> list[Need]:
        if not need.against_insiders:
            return []
        insiders = {owner for move in moves for owner in move.owners} - {int(self.network.owners[need.item])}
        return [Need(need.item, need.options, insider) for insider in sorted(insiders)]

    def _rely(self, need: Need, moves: list[Move]) -> None:
        self._witnesses[need] = moves
        for move in moves:
            move.users.append(need)

    def _known_moves(self, need: Need) -> list[Move] | None:
        def find(distance: int) -> Move | None:
            moves = (m for m in self._moves[need.item] if need.insider not in m.owners)
            return next((m for m in moves if m.reaches(need.item, distance) and self.open[m.items].all()), None)

        return self._best_option(need, find)

    def _cheapest(self, need: Need) -> list[Move] | None:
        blocked = partial(self.network.blocks, need.item, open_=self.open, insider=need.insider)
        need = replace(need, options=tuple(sorted(need.options, key=lambda option: any(map(blocked, option)))))
        for tiling in self._tilings:
            if moves := self._best_option(need, self._finder(need, tiling.window(need.item), self.network.stay)):
                return self._kept(moves)
        return None

    def _free(self, need: Need) -> list[Move] | None:
        """Return moves that hide nothing more. Before a wider window is tried, hopeless options are ruled out."""
        blocks = partial(self.network.blocks, need.item, open_=self.open, insider=need.insider)
        need = _without(need, blocks)
        for tiling in self._tilings[: -1 if self.network.cells > _WIDEST else None]:
            if not need.options:
                return None
            window = tiling.window(need.item)
            window.doubt = False
            if moves := self._best_option(need, self._finder(need, window, None)):
                return self._kept(moves)
            if tiling.whole:
                self.doubts += window.doubt
                return None
            need = _without(need, partial(self._ruled_out, need, tiling.window(need.item, relaxed=True)))
        need = _without(need, partial(blocks, longest=len(self.open)))
        self.doubts += bool(need.options)
        return None

    def _ruled_out(self, need: Need, relaxed: Window, distance: int) -> bool:
        if not relaxed.holds(need.item):
            return False
        relaxed.doubt, open_ = False, self.open[relaxed.items]
        return relaxed.point(need.item, distance, open_, ~open_, need.insider) is None and not relaxed.doubt

    def _finder(self, need: Need, window: Window, fixed: Mask | None) -> Callable[[int], Move | None]:
        open_ = self.open[window.items]
        held = ~open_ if fixed is None else fixed[window.items]
        return lambda distance: window.move(need.item, distance, open_, held, need.insider)

    def _best_option(self, need: Need, find: Callable[[int], Move | None]) -> list[Move] | None:
        best, least = None, np.inf
        for option in need.options:
            moves = []
            for distance in option:
                if (move := find(distance)) is None:
                    break
                moves.append(move)
            else:
                items = moves[0].items if len(moves) == 1 else np.union1d(moves[0].items, moves[1].items)
                if (price := self.network.weights[items[~self.open[items]]].sum()) == 0:
                    return moves
                if price < least:
                    best, least = moves, price
        return best

    def _kept(self, moves: list[Move]) -> list[Move]:
        for move in moves:
            for item in move.amounts:
                self._moves[item].append(move)
        return moves

    def _report(self, stage: str, done: int, total: int) -> None:
        self.control.check()
        if self.control.progress is not None and done % 20 == 0:
            self.control.progress(stage, done, total)


def _window_sizes(network: Network) -> list[int]:
    """Start with about six layers of the longest variable."""
    if network.cells <= _SMALL:
        return [network.cells]
    first = min(max(6 * network.cells // max(network.counts.shape), 50), 150)
    return [first, network.cells] if network.cells <= _WIDEST else [first, 6 * first, _WIDEST, network.cells]


def _without(need: Need, hopeless: Callable[[int], bool]) -> Need:
    return replace(need, options=tuple(option for option in need.options if not any(map(hopeless, option))))


def _longest(need: Need) -> int:
    return min(max(map(abs, option)) for option in need.options)
