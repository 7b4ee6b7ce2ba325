"""Finding and keeping the moves that meet one need. Written for `Kernel`, on the items of one window.

A need is met by one move. One that is guarded against lone contributors takes moves until no contributor has a figure
in all of them, so that each contributor faces a move which leaves their own figures still.
"""

import math
from typing import NamedTuple

from disclosure.bounds.compiler import Array
from disclosure.protection.suppression.simplex import NO_MOVE, SOLVED, Tableau, restart, solve

SLOTS = 12  # moves for one need
NOBODY = -1
# Entries of `Pool.tally`.
MOVES, SEED, DOUBTS, INSIDER, STAMP = range(5)

# Moves keep clear of secondary figures, so that those can be printed again, and of lone contributors.
_TIE_BREAK, _SECONDARY, _LONE = 1e-6, 2e-3, 1e-2
_DIVES = 40
_DIVING_WORK = 100_000_000
_TRIES = 3
_RECALLED = 40


class Items(NamedTuple):
    down: Array  # how far each can fall, and then the same in the eyes of the informed outsider
    up: Array
    costs: Array
    weights: Array  # what a linear program pays to move an item that is printed; infinite if it must stay
    owners: Array
    given: Array  # 1 if it is hidden whatever is chosen
    open: Array  # 1 if it is hidden now
    noise: Array  # from 1 to 2
    whole: int  # 1 if moves must be whole numbers


class Wants(NamedTuple):
    """The fields of `Needs`, and the moves that meet each: `SLOTS` places, ended by -1."""

    items: Array
    falls: Array
    rises: Array
    informed: Array
    guarded: Array
    witnesses: Array
    chosen: Array  # room for the moves of one need


class Pool(NamedTuple):
    """Every move found so far, in lowest terms. The entries of one item are chained, from the newest back."""

    starts: Array
    stamps: Array  # of each move
    items: Array  # the next three also have an entry for each item of each move
    amounts: Array
    moves: Array
    earlier: Array
    newest: Array  # of each item
    tally: Array


def draw(tally: Array, below: int) -> int:
    """Lehmer's generator, which gives the same numbers compiled and interpreted."""
    tally[SEED] = tally[SEED] * 48271 % 2147483647
    return int(tally[SEED] % below)


def meet(tableau: Tableau, items: Items, wants: Wants, pool: Pool, need: int, may_hide: bool) -> bool:
    """Give a need its moves, and hide what they change. On failure it keeps its old ones."""
    insider, used = NOBODY, 0
    while used == 0 or insider != NOBODY:
        if used == SLOTS:
            pool.tally[DOUBTS] += 1
            return False
        move = _recalled(items, wants, pool, need, insider)
        if move < 0:
            move = _cheapest(tableau, items, wants, pool, need, insider, may_hide)
        if move < 0:
            pool.tally[INSIDER] = insider
            return False
        for entry in range(pool.starts[move], pool.starts[move + 1]):
            items.open[pool.items[entry]] = 1
        wants.chosen[used] = move
        used += 1
        insider = _in_all(items, wants, pool, need, used) if wants.guarded[need] else NOBODY
    for slot in range(SLOTS):
        wants.witnesses[need * SLOTS + slot] = wants.chosen[slot] if slot < used else -1
    return True


def _in_all(items: Items, wants: Wants, pool: Pool, need: int, used: int) -> int:
    """Return a lone contributor, not the need's own, who has a figure in each of the moves chosen."""
    owners, starts, first = items.owners, pool.starts, wants.chosen[0]
    for entry in range(starts[first], starts[first + 1]):
        owner = owners[pool.items[entry]]
        if owner == NOBODY or owner == owners[wants.items[need]]:
            continue
        holding = 1
        for slot in range(1, used):
            move = wants.chosen[slot]
            for other in range(starts[move], starts[move + 1]):
                if owners[pool.items[other]] == owner:
                    holding += 1
                    break
        if holding == used:
            return int(owner)
    return NOBODY


def _recalled(items: Items, wants: Wants, pool: Pool, need: int, insider: int) -> int:
    """Return a move at hand that changes only hidden items, and of which some multiple goes far enough."""
    view, entry = wants.informed[need] * len(items.open), pool.newest[wants.items[need]]
    moved, amounts, up, down, open_, owners = pool.items, pool.amounts, items.up, items.down, items.open, items.owners
    for _ in range(_RECALLED):
        if entry < 0:
            break
        move, own = pool.moves[entry], amounts[entry]
        rise, fall = math.inf, math.inf  # multiples
        for other in range(pool.starts[move], pool.starts[move + 1]):
            item = moved[other]
            if not open_[item] or (insider != NOBODY and owners[item] == insider):
                rise, fall = 0.0, 0.0
                break
            size, along = abs(amounts[other]), amounts[other] * own > 0
            size *= 1.0 if size == math.floor(size) else 1 - 1e-9
            rise = min(rise, (up[view + item] if along else down[view + item]) / size)
            fall = min(fall, (down[view + item] if along else up[view + item]) / size)
        if wants.rises[need] and rise >= math.ceil(wants.rises[need] / abs(own)):
            return int(move)
        if wants.falls[need] and fall >= math.ceil(wants.falls[need] / abs(own)):
            return int(move)
        entry = pool.earlier[entry]
    return -1


def _cheapest(tableau: Tableau, items: Items, wants: Wants, pool: Pool, need: int, insider: int, may_hide: bool) -> int:
    """Return the move that hides least, of the best fall and the best rise. The shorter is tried first."""
    fall, rise = wants.falls[need], wants.rises[need]
    best, least = -1, math.inf
    for turn in range(2):
        distance = -fall if (fall <= rise) == (turn == 0) else rise
        if distance == 0 or least == 0:
            continue
        if not _find(tableau, items, pool, wants.items[need], distance, wants.informed[need], insider, may_hide):
            continue
        move, price = _keep(tableau, items, pool, abs(distance)), 0.0
        if move >= 0:
            for entry in range(pool.starts[move], pool.starts[move + 1]):
                price += 0.0 if items.open[pool.items[entry]] else items.weights[pool.items[entry]]
            if price < least:
                best, least = move, price
    return best


def _find(
    tableau: Tableau, items: Items, pool: Pool, item: int, distance: float, view: int, insider: int, may_hide: bool
) -> bool:
    """Leave a move in the tableau's values. Where they are fractions, round one at a time away from zero."""
    size, tolerance = len(items.open), _tolerance(distance)
    if abs(distance) > (items.up if distance > 0 else items.down)[view * size + item]:
        return False
    for attempt in range(_TRIES if may_hide else 1):
        _pose(tableau, items, abs(distance), view, insider, may_hide)
        tableau.lower[item], tableau.upper[item] = distance, distance
        restart(tableau)
        status = solve(tableau, tolerance)
        if status == NO_MOVE:
            return False
        end = tableau.work[0] + _DIVING_WORK
        for _ in range(_DIVES):
            variable = _fraction(tableau, pool, attempt) if items.whole and status == SOLVED else -1
            if variable < 0 or tableau.work[0] > end:
                break
            status = _round(tableau, variable, tolerance)
        if status == SOLVED and not (items.whole and _fraction(tableau, pool, 0) >= 0):
            return True
    pool.tally[DOUBTS] += 1
    return False


def _tolerance(distance: float) -> float:
    """It stays below one unit, so that a partner who is one short is not taken."""
    return min(0.25, 1e-7 + 1e-8 * abs(distance))


def _pose(tableau: Tableau, items: Items, distance: float, view: int, insider: int, may_hide: bool) -> None:
    """A figure that can give only part of the distance costs its whole weight for that part."""
    lower, upper, rising, falling = tableau.lower, tableau.upper, tableau.rising, tableau.falling
    open_, owners, weights, size = items.open, items.owners, items.weights, len(items.open)
    for item in range(size):
        down, up = items.down[view * size + item], items.up[view * size + item]
        if open_[item] and (insider == NOBODY or owners[item] != insider):
            cost = _LONE if owners[item] != NOBODY else _TIE_BREAK if items.given[item] else _SECONDARY
            rising[item] = falling[item] = cost * items.noise[item]
        elif may_hide and not open_[item] and weights[item] < math.inf:
            rising[item] = weights[item] * min(max(distance / max(up, 1.0), 1.0), 1e3)
            falling[item] = weights[item] * min(max(distance / max(down, 1.0), 1.0), 1e3)
        else:
            down, up = 0.0, 0.0
        lower[item], upper[item] = -down, up


def _fraction(tableau: Tableau, pool: Pool, attempt: int) -> int:
    """Return the variable that is nearest to its next whole number away from zero, or -1. Later attempts draw one."""
    found, best = -1, 0.0
    for row in range(len(tableau.basic)):
        size = abs(tableau.values[tableau.basic[row]])
        if size > 1e-5 and 1e-5 < size - math.floor(size) < 1 - 1e-5:
            merit = 1.0 + draw(pool.tally, 1000) if attempt else size - math.floor(size)
            if merit > best:
                found, best = tableau.basic[row], merit
    return found


def _round(tableau: Tableau, variable: int, tolerance: float) -> int:
    value, lower, upper = tableau.values[variable], tableau.lower[variable], tableau.upper[variable]
    status = NO_MOVE
    for turn in range(2):
        upward = (value > 0) == (turn == 0)
        tableau.lower[variable] = float(math.ceil(value)) if upward else lower
        tableau.upper[variable] = upper if upward else float(math.floor(value))
        if turn:
            restart(tableau)
        status = solve(tableau, tolerance)
        if status == SOLVED:
            break
    return status


def _keep(tableau: Tableau, items: Items, pool: Pool, distance: float) -> int:
    """Put the tableau's move in the pool, if there is room."""
    move, values = pool.tally[MOVES], tableau.values
    start = end = pool.starts[move]
    if move + 2 >= len(pool.starts) or start + len(items.open) > len(pool.items):
        pool.tally[DOUBTS] += 1
        return -1
    divisor, whole, least = 0, True, 1e-5 if items.whole else _tolerance(distance)
    for item in range(len(items.open)):
        if abs(values[item]) > least:
            nearest = math.floor(values[item] + 0.5)
            near = abs(values[item] - nearest) <= least
            pool.items[end], pool.amounts[end], pool.moves[end] = item, float(nearest) if near else values[item], move
            pool.earlier[end], pool.newest[item] = pool.newest[item], end
            divisor, whole = math.gcd(divisor, abs(nearest)), whole and near
            end += 1
    for entry in range(start, end if whole else start):
        pool.amounts[entry] /= divisor
    pool.starts[move + 1] = end
    pool.tally[MOVES] += 1
    return int(move)
