"""The inner loop of two-layer steps. All amounts are changes to the base table.

A *goal* is one bound: `2 * entry` to lower an entry, and `2 * entry + 1` to raise it.
"""

from typing import NamedTuple

from disclosure.bounds.compiler import Array

# Large counts can zigzag between moves. A walk that is cut short has still reached a table, but proves nothing.
MAX_PASSES = 40
FAILED = -1
# Goals share tables only within groups of so many. No call splits a group, so its length cannot change the answers.
GROUP = 128


class Terrain(NamedTuple):
    """What a walk may do: its moves in compressed rows, the helpers of each move, and the room at each entry."""

    positions: int
    side_steps: bool
    lower: Array
    upper: Array
    move_starts: Array
    move_positions: Array
    move_amounts: Array
    pushing_starts: Array
    pushing: Array
    alike: Array
    linked: Array
    helper_starts: Array
    helpers: Array


class Equations(NamedTuple):
    """The program itself, in compressed columns, against which every table is checked."""

    variables: Array
    signs: Array
    base: Array
    lower: Array
    upper: Array
    starts: Array
    rows: Array
    coefficients: Array


class Scratch(NamedTuple):
    """The walk so far. `touched[0]` counts the entries listed after it."""

    change: Array
    listed: Array
    touched: Array
    residual: Array
    stuck: Array
    served: Array


def space(terrain: Terrain, scratch: Scratch, entry: int, amount: int) -> int:
    """Return how often an amount can be added to an entry."""
    if amount > 0:
        left: int = terrain.upper[entry] - scratch.change[entry]
    else:
        left = scratch.change[entry] - terrain.lower[entry]
    return left if abs(amount) == 1 else left // abs(amount)


def room(terrain: Terrain, scratch: Scratch, layer: int, move: int, most: int) -> int:
    """Return how often, up to `most` times, a move fits in a layer."""
    for term in range(terrain.move_starts[move], terrain.move_starts[move + 1]):
        entry = layer * terrain.positions + terrain.move_positions[term]
        most = min(most, space(terrain, scratch, entry, terrain.move_amounts[term]))
        if most == 0:
            break
    return most


def add(terrain: Terrain, scratch: Scratch, layer: int, move: int, times: int) -> None:
    for term in range(terrain.move_starts[move], terrain.move_starts[move + 1]):
        entry = layer * terrain.positions + terrain.move_positions[term]
        scratch.change[entry] += times * terrain.move_amounts[term]
        if not scratch.listed[entry]:
            scratch.listed[entry] = 1
            scratch.touched[0] += 1
            scratch.touched[scratch.touched[0]] = entry


def undo_elsewhere(terrain: Terrain, scratch: Scratch, layer: int, move: int, times: int) -> int:
    """Take a move, or ones alike, away from the other layers, up to `times` times in all, and return how often."""
    count = len(terrain.move_starts) - 1
    opposite = move + count // 2 if 2 * move < count else move - count // 2
    left, undoing = times, opposite
    while True:
        for place in range(terrain.helper_starts[undoing], terrain.helper_starts[undoing + 1]):
            helper = terrain.helpers[place]
            if helper != layer:
                share = room(terrain, scratch, helper, undoing, left)
                if share > 0:
                    add(terrain, scratch, helper, undoing, share)
                    left -= share
                    if left == 0:
                        return times
        undoing = terrain.alike[undoing]
        if undoing == opposite:
            return times - left


def step(terrain: Terrain, scratch: Scratch, layer: int, move: int, most: int) -> int:
    """Make a move as often as it fits and can be undone, up to `most` times, and return how often."""
    times = room(terrain, scratch, layer, move, most)
    if times > 0 and terrain.linked[move]:
        times = undo_elsewhere(terrain, scratch, layer, move, times)
    if times > 0:
        add(terrain, scratch, layer, move, times)
    return times


def touches(terrain: Terrain, move: int, position: int) -> bool:
    found = False
    for term in range(terrain.move_starts[move], terrain.move_starts[move + 1]):
        found |= terrain.move_positions[term] == position
    return found


def clear_way(terrain: Terrain, scratch: Scratch, layer: int, move: int, kept: int, most: int) -> None:
    """Make room for a move by side steps that leave position `kept` alone. Remember entries that cannot give way."""
    for term in range(terrain.move_starts[move], terrain.move_starts[move + 1]):
        position, amount = terrain.move_positions[term], terrain.move_amounts[term]
        entry, key = layer * terrain.positions + position, 2 * position + (1 if amount < 0 else 0)
        if space(terrain, scratch, entry, amount) > 0:
            continue
        if not scratch.stuck[key]:
            left = most
            for place in range(terrain.pushing_starts[key], terrain.pushing_starts[key + 1]):
                side_step = terrain.pushing[place]
                if room(terrain, scratch, layer, side_step, 1) and not touches(terrain, side_step, kept):
                    left -= step(terrain, scratch, layer, side_step, left)
                    if left == 0:
                        break
            scratch.stuck[key] = left == most
        if scratch.stuck[key]:
            return


def walk(terrain: Terrain, scratch: Scratch, entry: int, direction: int) -> bool:
    """Push one entry by each move in turn. Returns whether it ended where no move can push it further."""
    layer = entry // terrain.positions
    position = entry - layer * terrain.positions
    key = 2 * position + (1 if direction > 0 else 0)
    goal = terrain.upper[entry] if direction > 0 else terrain.lower[entry]
    blocked = False
    for done in range(MAX_PASSES):
        before = scratch.change[entry]
        for place in range(terrain.pushing_starts[key], terrain.pushing_starts[key + 1]):
            move, left = terrain.pushing[place], abs(goal - scratch.change[entry])
            if blocked:
                clear_way(terrain, scratch, layer, move, position, left)
            if step(terrain, scratch, layer, move, left) and scratch.change[entry] == goal:
                return True
        if scratch.change[entry] == before and (blocked or not terrain.side_steps):
            return True
        # Side steps are dear, and at this pace the passes that are left would not get there.
        if blocked and abs(scratch.change[entry] - before) * (MAX_PASSES - done) < abs(goal - scratch.change[entry]):
            return False
        blocked = scratch.change[entry] == before
        if blocked:
            for stuck in range(len(scratch.stuck)):
                scratch.stuck[stuck] = 0
    return False


def fits(equations: Equations, scratch: Scratch) -> bool:
    """Check the walk's table against every bound and equation that it touches."""
    good = True
    for place in range(1, scratch.touched[0] + 1):
        entry = scratch.touched[place]
        variable = equations.variables[entry]
        amount = scratch.change[entry] * equations.signs[entry]
        if not equations.lower[variable] <= equations.base[variable] + amount <= equations.upper[variable]:
            good = False
        for term in range(equations.starts[variable], equations.starts[variable + 1]):
            scratch.residual[equations.rows[term]] += amount * equations.coefficients[term]
    for place in range(1, scratch.touched[0] + 1):
        variable = equations.variables[scratch.touched[place]]
        for term in range(equations.starts[variable], equations.starts[variable + 1]):
            if scratch.residual[equations.rows[term]] != 0:
                good = False
    return good


def walk_all(
    terrain: Terrain, equations: Equations, scratch: Scratch, goals: Array, alone: bool, reach: Array, walked: Array
) -> None:
    """Write how far from the base table each goal's entry gets, and which goal's walk took it there.

    The reach is `FAILED` where the table does not fit or, for a layer that walks `alone`, where the walk was cut short.
    """
    group = -1
    for target in range(len(goals)):
        goal = goals[target]
        entry, direction = goal // 2, 2 * (goal % 2) - 1
        if goal // GROUP != group:
            group = goal // GROUP
            for place in range(GROUP):
                scratch.served[place] = -1
        walked[target] = scratch.served[goal % GROUP]
        if walked[target] >= 0:
            reach[target] = terrain.upper[entry] if direction > 0 else -terrain.lower[entry]
            continue
        ended = walk(terrain, scratch, entry, direction)
        good = ended if alone else fits(equations, scratch)
        reach[target], walked[target] = direction * scratch.change[entry] if good else FAILED, goal
        finish(terrain, scratch, goal, good and not alone)


def finish(terrain: Terrain, scratch: Scratch, goal: int, serving: bool) -> None:
    """Note which other goals of the group this table happens to reach, and go back to the base table."""
    for place in range(1, scratch.touched[0] + 1):
        entry = scratch.touched[place]
        if serving and 2 * entry // GROUP == goal // GROUP:
            if scratch.change[entry] == terrain.lower[entry]:
                scratch.served[2 * entry % GROUP] = goal
            if scratch.change[entry] == terrain.upper[entry]:
                scratch.served[2 * entry % GROUP + 1] = goal
        scratch.change[entry] = 0
        scratch.listed[entry] = 0
    scratch.touched[0] = 0
