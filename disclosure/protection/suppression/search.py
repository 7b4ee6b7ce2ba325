"""A safe pattern for one window, and cheaper ones. Written for `Kernel`.

The pattern grows by each need's cheapest moves. From then on it is safe between any two steps: a figure is printed
again only once every need that used it has other moves, and a step that ends dearer than it began is taken back.
"""

import math
from typing import NamedTuple

from disclosure.bounds.compiler import Array
from disclosure.protection.suppression.moves import INSIDER, MOVES, SLOTS, STAMP, Items, Pool, Wants, draw, meet
from disclosure.protection.suppression.simplex import Tableau

GROW, RESCUE, TEST, PRUNE, IMPROVE, POLISH = range(6)
MET = -2

# The work after which a task gives up on one need or item. To `RESCUE` is to take any move at all.
_LONGEST_TRY, _LONGEST_GROWTH, _LONGEST_RESCUE = 150_000_000, 1_000_000_000, 20_000_000_000
_MOST_REMOVED = 4
_LONGEST_LINE = 400


class Lines(NamedTuple):
    """Totals with their parts. They only guide the search: an item that is alone in being hidden there cannot move."""

    starts: Array
    items: Array
    crossing_starts: Array
    crossing: Array  # the lines of each item


class Desk(NamedTuple):
    prices: Array  # of hiding each item, before discounts
    needy: Array  # 1 for an item that has a need
    failures: Array  # for each need: `MET`, or the insider against whom it failed, who may be nobody
    blockers: Array  # for each item: the need that last kept it hidden
    marks: Array  # for each item
    users: Array  # room for a list of needs
    open_before: Array
    witnesses_before: Array


def run(
    tableau: Tableau,
    items: Items,
    wants: Wants,
    pool: Pool,
    lines: Lines,
    desk: Desk,
    task: int,
    queue: Array,
    work: int,
) -> int:
    """Do a task for the needs or items in the queue, and return how many were done before work or room ran out."""
    end = tableau.work[0] + work
    for done in range(len(queue)):
        crowded = 2 * pool.starts[pool.tally[MOVES]] > len(pool.items) or 2 * pool.tally[MOVES] > len(pool.starts)
        if done and (crowded or tableau.work[0] > end):
            return done
        one = queue[done]
        longest = _LONGEST_RESCUE if task == RESCUE else _LONGEST_GROWTH if task == GROW else _LONGEST_TRY
        tableau.work[1] = tableau.work[0] + longest
        if task == PRUNE:
            _print_again(tableau, items, wants, pool, lines, desk, one)
        elif task in (IMPROVE, POLISH):
            _exchange(tableau, items, wants, pool, lines, desk, task == POLISH)
        else:
            met = task != RESCUE and meet(tableau, items, wants, pool, one, False)
            if not met and task == GROW:
                _discount(tableau, items, pool, lines, desk, 0)
            for item in range(len(items.weights) if task == RESCUE else 0):
                items.weights[item] = math.inf if desk.prices[item] == math.inf else 1e-8
            if not met and task != TEST:
                met = meet(tableau, items, wants, pool, one, True)
            desk.failures[one] = MET if met else pool.tally[INSIDER]
    return len(queue)


def _discount(tableau: Tableau, items: Items, pool: Pool, lines: Lines, desk: Desk, shake: int) -> None:
    """Favour the items of a line that lacks a second hidden one, or whose second is secondary and might then go."""
    weights, open_ = items.weights, items.open
    for item in range(len(weights)):
        weights[item] = 1.0
    for line in range(len(lines.starts) - 1):
        hidden, secondary = 0, 0
        for entry in range(lines.starts[line], lines.starts[line + 1]):
            hidden += open_[lines.items[entry]]
            secondary += open_[lines.items[entry]] - items.given[lines.items[entry]]
        gain = 1.0 if hidden == 1 else 0.5 if hidden == 2 and secondary == 1 and shake else 0.0
        for entry in range(lines.starts[line], lines.starts[line + 1] if gain else lines.starts[line]):
            weights[lines.items[entry]] += gain
    turn = draw(pool.tally, len(weights))
    for item in range(len(weights)):
        other = item + turn - (len(weights) if item + turn >= len(weights) else 0)
        weights[item] = desk.prices[item] / weights[item] * (1 + (1e-4 + 0.01 * shake) * items.noise[other])
    tableau.work[0] += 2 * len(lines.items) + 2 * len(weights)


def _stamp_moves(pool: Pool, item: int) -> None:
    entry = pool.newest[item]
    while entry >= 0:
        pool.stamps[pool.moves[entry]] = pool.tally[STAMP]
        entry = pool.earlier[entry]


def _users(wants: Wants, pool: Pool, desk: Desk) -> int:
    """List the needs that rest on a move with the newest stamp, and return how many there are."""
    count, witnesses, stamps, stamp = 0, wants.witnesses, pool.stamps, pool.tally[STAMP]
    for need in range(len(wants.items)):
        for slot in range(need * SLOTS, (need + 1) * SLOTS):
            if witnesses[slot] < 0:
                break
            if stamps[witnesses[slot]] == stamp:
                desk.users[count] = need
                count += 1
                break
    return count


def _only_partner(items: Items, lines: Lines, desk: Desk, item: int) -> bool:
    """Say whether, in some line, this item is all that hides one with a need."""
    for crossing in range(lines.crossing_starts[item], lines.crossing_starts[item + 1]):
        line, hidden, needy = lines.crossing[crossing], 0, 0
        for entry in range(lines.starts[line], lines.starts[line + 1]):
            hidden += items.open[lines.items[entry]]
            needy += desk.needy[lines.items[entry]]
        if hidden == 2 and needy:
            return True
    return False


def _print_again(tableau: Tableau, items: Items, wants: Wants, pool: Pool, lines: Lines, desk: Desk, item: int) -> None:
    """Print a secondary item if every need can do without it. One that is needed stays so when others are printed."""
    if not items.open[item] or items.given[item] or _only_partner(items, lines, desk, item):
        return
    items.open[item] = 0
    pool.tally[STAMP] += 1
    _stamp_moves(pool, item)
    count = _users(wants, pool, desk)
    tableau.work[0] += 2 * len(wants.items)
    for place in range(count):
        if desk.users[place] == desk.blockers[item]:
            desk.users[0], desk.users[place] = desk.users[place], desk.users[0]
    for place in range(count):
        if not meet(tableau, items, wants, pool, desk.users[place], False):
            items.open[item] = 1
            desk.blockers[item] = desk.users[place]
            return


def _cost(items: Items, costs: Array) -> float:
    total = 0.0
    for item in range(len(items.open)):
        total += costs[item] if items.open[item] > items.given[item] else 0.0
    return total


def _print_unused(tableau: Tableau, items: Items, wants: Wants, pool: Pool) -> None:
    for item in range(len(items.open)):
        items.open[item] = items.given[item]
    pool.tally[STAMP] += 1
    for need in range(len(wants.items)):
        for slot in range(need * SLOTS, (need + 1) * SLOTS):
            move = wants.witnesses[slot]
            if move < 0:
                break
            if pool.stamps[move] != pool.tally[STAMP]:
                pool.stamps[move] = pool.tally[STAMP]
                for entry in range(pool.starts[move], pool.starts[move + 1]):
                    items.open[pool.items[entry]] = 1
                tableau.work[0] += pool.starts[move + 1] - pool.starts[move]


def _remove_some(items: Items, wants: Wants, pool: Pool, desk: Desk) -> int:
    """Print a secondary item drawn at random, and a few that serve the same needs. Return the first, or -1."""
    first, seen = -1, 0
    for item in range(len(items.open)):
        if items.open[item] > items.given[item]:
            seen += 1
            first = item if draw(pool.tally, seen) == 0 else first
    if first < 0:
        return first
    pool.tally[STAMP] += 1
    items.open[first] = 0
    _stamp_moves(pool, first)
    count = _users(wants, pool, desk)
    for _ in range(draw(pool.tally, _MOST_REMOVED) if count else 0):
        move = wants.witnesses[desk.users[draw(pool.tally, count)] * SLOTS]
        start, length = pool.starts[move], pool.starts[move + 1] - pool.starts[move]
        turn = draw(pool.tally, length)
        for place in range(length):
            item = pool.items[start + (turn + place) % length]
            if items.open[item] > items.given[item]:
                items.open[item] = 0
                _stamp_moves(pool, item)
                break
    return first


def _exchange(tableau: Tableau, items: Items, wants: Wants, pool: Pool, lines: Lines, desk: Desk, polish: bool) -> None:
    """Print a few secondary items, meet their needs anew, and print what the newly hidden items have made needless.

    Patterns of equal cost are all accepted, which lets the search wander. To `polish` is to prefer smaller figures.
    """
    before, price_before, size = _cost(items, items.costs), _cost(items, desk.prices), len(items.open)
    for item in range(size):
        desk.open_before[item] = items.open[item]
        desk.marks[item] = 0
    for slot in range(len(wants.witnesses)):
        desk.witnesses_before[slot] = wants.witnesses[slot]
    tableau.work[0] += 8 * size + len(wants.witnesses)
    first = _remove_some(items, wants, pool, desk)
    if first < 0:
        return
    count, met = _users(wants, pool, desk), True
    _discount(tableau, items, pool, lines, desk, 0 if polish else 1 + draw(pool.tally, 60))
    items.weights[first] = math.inf
    turn = draw(pool.tally, max(count, 1))
    for place in range(count):
        met = met and meet(tableau, items, wants, pool, desk.users[(turn + place) % count], True)
    if met:
        _print_unused(tableau, items, wants, pool)
        _mark_neighbours(items, lines, desk)
        for mark in range(1, 3):
            for item in range(size):
                if desk.marks[item] == mark:
                    _print_again(tableau, items, wants, pool, lines, desk, item)
        _print_unused(tableau, items, wants, pool)
    after = _cost(items, items.costs)
    if not met or after > before or (polish and after == before and _cost(items, desk.prices) > price_before):
        for item in range(size):
            items.open[item] = desk.open_before[item]
        for slot in range(len(wants.witnesses)):
            wants.witnesses[slot] = desk.witnesses_before[slot]


def _mark_neighbours(items: Items, lines: Lines, desk: Desk) -> None:
    """Mark the newly hidden items 2, and the others of their lines 1."""
    for item in range(len(items.open)):
        if items.open[item] > desk.open_before[item]:
            desk.marks[item] = 2
            for crossing in range(lines.crossing_starts[item], lines.crossing_starts[item + 1]):
                start, end = lines.starts[lines.crossing[crossing]], lines.starts[lines.crossing[crossing] + 1]
                for entry in range(start, min(end, start + _LONGEST_LINE)):
                    desk.marks[lines.items[entry]] = max(desk.marks[lines.items[entry]], 1)
