"""The inner loop of chains: a depth-first search for a small whole change that keeps every equation.

A *push* moves one variable by one: `2 * variable` lowers it, and `2 * variable + 1` raises it. A push breaks the
equations that its variable is in. The search takes the broken equation with the fewest ways out, and either makes the
best push in it, or bars that push. It never pushes a variable both ways. From a dead end it jumps back to the last
push that had a part in it.

If some change d fits, then as long as the chain is a part of d, every broken equation has a push that is in d too. So a
search that runs out of pushes, and not of patience, proves that there is no such change in whole numbers.
"""

from typing import NamedTuple

from disclosure.bounds.compiler import Array

FOUND, IMPOSSIBLE, GAVE_UP = 0, 1, 2
TRAIL = 2048
# Places in `State.counts`.
BROKEN, DEPTH, MOVED, NOTED, RANDOM, WORK, WAYS, GAIN, COUNTS = range(9)
_FEW_WAYS = 4
_LONG_ROW, _SAMPLE = 128, 12
_FIRST_PATIENCE = 100
_RETRIES = 6
_ZIGZAG = 64
_MAX_CHAINS = 20_000
_AMPLE = 2**20
_LAST_BIT = 2**61


class Net(NamedTuple):
    """Equations by row, as the pushes that raise each, and by column. `room` is how often a push fits at the start."""

    row_starts: Array
    raising: Array
    starts: Array
    rows: Array
    coefficients: Array
    room: Array


class Check(NamedTuple):
    """The program's own columns, against which every table is checked."""

    starts: Array
    rows: Array
    coefficients: Array
    residual: Array


class State(NamedTuple):
    """One thread's search. Between calls all is zero but `left` and `owed`."""

    left: Array  # by push: how often it still fits
    barred: Array  # by push
    uses: Array  # by variable: its pushes in the chain
    listed: Array  # by variable: whether it is among the `moved`
    moved: Array
    owed: Array  # by row: what it lacks. A chain may pay a part of that, but not add to it
    added: Array  # by row: what the chain adds
    places: Array  # by row: one more than its place among the `broken`
    broken: Array
    trail: Array  # pushes that are made, and the complements of those that are barred
    reasons: Array  # along the trail: a push's own bit, or the bits of the pushes that bar one
    counts: Array


class Notes(NamedTuple):
    """By push: the furthest that a checked table has gone, and the goal whose walk that was. `noted` lists them."""

    reach: Array
    walked: Array
    noted: Array


def fault(state: State, row: int) -> int:
    """Return 1 where the chain adds too much to a row, -1 where too little, and else 0."""
    added, owed = state.added[row], state.owed[row]
    if added > 0 and added > owed:
        return 1
    return -1 if added < 0 and added < owed else 0


def add_to_row(state: State, row: int, amount: int) -> None:
    state.added[row] += amount
    place = state.places[row]
    if fault(state, row) == 0:
        if place:
            state.counts[BROKEN] -= 1
            last = state.broken[state.counts[BROKEN]]
            state.broken[place - 1] = last
            state.places[last] = place
            state.places[row] = 0
    elif not place:
        state.broken[state.counts[BROKEN]] = row
        state.counts[BROKEN] += 1
        state.places[row] = state.counts[BROKEN]


def make(net: Net, state: State, push: int, times: int) -> None:
    """Add a push to the chain, or with -1 take it back."""
    state.left[push] -= times
    state.barred[push ^ 1] += times
    state.uses[push >> 1] += times
    signed = times if push & 1 else -times
    for term in range(net.starts[push >> 1], net.starts[(push >> 1) + 1]):
        add_to_row(state, net.rows[term], signed * net.coefficients[term])


def tightest_row(net: Net, state: State) -> int:
    """Return the broken row with the fewest ways out, and the shortest of equals. For one with none, its complement."""
    best, fewest, shortest = -1, _FEW_WAYS, len(net.raising) + 1
    for place in range(state.counts[BROKEN] - 1, -1, -1):
        row = state.broken[place]
        first, end = net.row_starts[row], net.row_starts[row + 1]
        flip, ways = 1 if state.added[row] > 0 else 0, 0
        beaten = min(_FEW_WAYS, fewest + (1 if end - first < shortest else 0))
        for term in range(first, end):
            push = net.raising[term] ^ flip
            if state.left[push] > 0 and not state.barred[push]:
                ways += 1
                if ways >= beaten:
                    break
        if ways == 0:
            return ~row
        if ways < fewest or (ways == fewest and end - first < shortest):
            best, fewest, shortest = row, ways, end - first
    state.counts[WORK] += state.counts[BROKEN]
    state.counts[WAYS] = fewest
    return best


def best_push(net: Net, state: State, row: int, wanted: int) -> int:
    """Return the way out of a row that mends most others, and of those one with room for `wanted` chains."""
    first, end = net.row_starts[row], net.row_starts[row + 1]
    flip, sample = 1 if state.added[row] > 0 else 0, _SAMPLE if end - first > _LONG_ROW else _LONG_ROW
    state.counts[RANDOM] = (state.counts[RANDOM] * 1_103_515_245 + 12_345) & 0x7FFFFFFF
    term = first + (state.counts[RANDOM] * (end - first) >> 31)
    best, highest = -1, -(2**62)
    for _ in range(end - first):
        term = term + 1 if term + 1 < end else first
        push = net.raising[term] ^ flip
        if state.left[push] > 0 and not state.barred[push]:
            gain, sign = 0, 1 if push & 1 else -1
            for entry in range(net.starts[push >> 1], net.starts[(push >> 1) + 1]):
                lacking = state.owed[net.rows[entry]] - state.added[net.rows[entry]]
                gain += abs(lacking) - abs(lacking - sign * net.coefficients[entry])
            score = min(gain, _AMPLE) * _AMPLE + min(state.left[push], wanted)
            if score > highest:
                best, highest = push, score
                state.counts[GAIN] = gain
            sample -= 1
            if sample == 0:
                break
    return best


def unwind(net: Net, state: State, depth: int) -> None:
    while state.counts[DEPTH] > depth:
        state.counts[DEPTH] -= 1
        push = state.trail[state.counts[DEPTH]]
        if push < 0:
            state.barred[~push] -= 1
        else:
            make(net, state, push, -1)


def causes(net: Net, state: State, floor: int, row: int) -> int:
    """Return the pushes that leave a row no way out, as bits: those in it, and those that bar one of its ways."""
    found = 0
    for place in range(floor, state.counts[DEPTH]):
        push = state.trail[place]
        variable = push >> 1 if push >= 0 else ~push >> 1
        for term in range(net.starts[variable], net.starts[variable + 1]):
            if net.rows[term] == row:
                raises = (~push & 1 == 1) == (net.coefficients[term] > 0)
                if push >= 0 or raises == (state.added[row] < 0):
                    found |= state.reasons[place]
    return found


def jump_back(net: Net, state: State, floor: int, row: int) -> bool:
    """Bar the last push among the causes of a dead end, and drop all that came after it. Say whether there was one."""
    found = causes(net, state, floor, row)
    for place in range(state.counts[DEPTH] - 1, floor - 1, -1):
        push, bit = state.trail[place], state.reasons[place]
        if push >= 0 and found & bit:
            unwind(net, state, place)
            state.barred[push] += 1
            state.trail[place] = ~push
            state.reasons[place] = found if bit == _LAST_BIT else found & ~bit
            state.counts[DEPTH] += 1
            return True
    return False


def extend(net: Net, state: State, floor: int, push: int) -> None:
    """Make a push, and give it the next bit. All late pushes share the last, which only blames more of them."""
    depth = state.counts[DEPTH]
    last = depth - 1
    while last >= floor and state.trail[last] < 0:
        last -= 1
    state.trail[depth] = push
    state.reasons[depth] = 1 if last < floor else min(_LAST_BIT, 2 * state.reasons[last])
    state.counts[DEPTH] += 1
    make(net, state, push, 1)


def attempt(net: Net, state: State, wanted: int, steps: int, retries: int) -> int:
    """Extend the chain until no row is broken, in at most so many steps.

    A *fork* is a free choice that breaks more than it mends, such as that of a helping area. Where one leaves more
    broken at the next, it is made anew, up to `retries` times. That bars nothing, so it takes nothing from a proof.
    """
    floor = state.counts[DEPTH]
    fork, width, tried = TRAIL, 0, 0
    for _ in range(steps):
        if state.counts[BROKEN] == 0 or state.counts[DEPTH] == TRAIL:
            break
        row = tightest_row(net, state)
        if row < 0:
            if not jump_back(net, state, floor, ~row):
                return IMPOSSIBLE
            continue
        push = best_push(net, state, row, wanted)
        if state.counts[WAYS] == _FEW_WAYS and state.counts[GAIN] < 0 and state.counts[DEPTH] != fork:
            if state.counts[DEPTH] > fork and state.counts[BROKEN] > width and tried < retries:
                unwind(net, state, fork)
                tried += 1
                wanted = 1
                continue
            fork, width, tried = state.counts[DEPTH], state.counts[BROKEN], 0
        extend(net, state, floor, push)
    return GAVE_UP if state.counts[BROKEN] else FOUND


def search(net: Net, state: State, wanted: int, patience: int) -> int:
    """An early wrong turn is dear, so start afresh now and then. Retrying forks helps to find, and hinders proofs."""
    floor, steps, retries = state.counts[DEPTH], _FIRST_PATIENCE, _RETRIES
    wanted = min(wanted, _AMPLE - 1)
    while patience > 0:
        ending = attempt(net, state, wanted, steps, retries)
        if ending != GAVE_UP:
            return ending
        unwind(net, state, floor)
        patience -= steps
        steps += steps // 4
        retries = _RETRIES - retries
        wanted = 1
    return GAVE_UP


def repeats(net: Net, state: State, most: int) -> int:
    """Return how often in all the chain fits, up to `most` times."""
    for place in range(state.counts[DEPTH]):
        push = state.trail[place]
        if push >= 0 and most > 1:
            most = min(most, 1 + state.left[push] // state.uses[push >> 1])
            for term in range(net.starts[push >> 1], net.starts[(push >> 1) + 1]):
                if state.added[net.rows[term]]:
                    most = min(most, state.owed[net.rows[term]] // state.added[net.rows[term]])
    return most


def keep(net: Net, state: State, times: int) -> None:
    """Make the chain so many times, and start a new one."""
    for place in range(state.counts[DEPTH]):
        push = state.trail[place]
        if push < 0:
            state.barred[~push] -= 1
            continue
        variable = push >> 1
        state.left[push] -= times - 1
        state.left[push ^ 1] += times
        state.barred[push ^ 1] -= 1
        state.uses[variable] = 0
        for term in range(net.starts[variable], net.starts[variable + 1]):
            state.owed[net.rows[term]] -= times * state.added[net.rows[term]]
            state.added[net.rows[term]] = 0
        if not state.listed[variable]:
            state.listed[variable] = 1
            state.moved[state.counts[MOVED]] = variable
            state.counts[MOVED] += 1
    state.counts[DEPTH] = 0


def walk(net: Net, state: State, goal: int, enough: int, patience: int) -> int:
    """Repeat the push `goal`, chain by chain, `enough` times or as often as it has room. Return how that ended."""
    state.counts[RANDOM] = goal * 7_919 + patience & 0x7FFFFFFF
    spare = max(0, net.room[goal] - enough)
    for made in range(_MAX_CHAINS):
        wanted = state.left[goal] - spare
        if wanted <= 0:
            return FOUND
        # Large counts can zigzag, with chain after chain through the same few variables.
        if made > _ZIGZAG + state.counts[MOVED]:
            break
        state.trail[0] = goal
        state.counts[DEPTH] = 1
        make(net, state, goal, 1)
        ending = search(net, state, wanted, patience)
        if ending != FOUND:
            unwind(net, state, 0)
            return ending
        keep(net, state, repeats(net, state, wanted))
    return GAVE_UP


def fits(net: Net, check: Check, state: State) -> bool:
    """Check the walk's table against every interval and every equation of the program that it touches."""
    good = True
    for place in range(state.counts[MOVED]):
        variable = state.moved[place]
        amount = net.room[2 * variable + 1] - state.left[2 * variable + 1]
        good &= -net.room[2 * variable] <= amount <= net.room[2 * variable + 1]
        for term in range(check.starts[variable], check.starts[variable + 1]):
            check.residual[check.rows[term]] += amount * check.coefficients[term]
    for place in range(state.counts[MOVED]):
        variable = state.moved[place]
        for term in range(check.starts[variable], check.starts[variable + 1]):
            good &= check.residual[check.rows[term]] == 0
    return good


def note(net: Net, state: State, notes: Notes, known: Array, goal: int) -> None:
    """Note each variable that the walk took further than is known."""
    for place in range(state.counts[MOVED]):
        variable = state.moved[place]
        for push in range(2 * variable, 2 * variable + 2):
            reach = net.room[push] - state.left[push]
            if reach > known[push] and reach > notes.reach[push]:
                if not notes.reach[push]:
                    notes.noted[state.counts[NOTED]] = push
                    state.counts[NOTED] += 1
                notes.reach[push], notes.walked[push] = reach, goal


def forget(net: Net, state: State) -> None:
    """Return to the start."""
    for place in range(state.counts[MOVED]):
        variable = state.moved[place]
        state.left[2 * variable] = net.room[2 * variable]
        state.left[2 * variable + 1] = net.room[2 * variable + 1]
        state.listed[variable] = 0
    state.counts[MOVED] = 0


def walk_all(
    net: Net,
    check: Check,
    state: State,
    notes: Notes,
    known: Array,
    goals: Array,
    limits: Array,
    enough: int,
    patience: int,
    work: int,
) -> int:
    """Walk to goals until the `work` is done, and return how many, or -1 if a table did not fit.

    Where a search proves that a goal gets no further, write that distance to its place in `limits`.
    """
    state.counts[WORK] = 0
    for place in range(len(goals)):
        goal = goals[place]
        if max(known[goal], notes.reach[goal]) < min(enough, net.room[goal]):
            if walk(net, state, goal, enough, patience) == IMPOSSIBLE:
                limits[place] = net.room[goal] - state.left[goal]
            if not fits(net, check, state):
                return -1
            note(net, state, notes, known, goal)
            forget(net, state)
        if state.counts[WORK] > work:
            return place + 1
    return len(goals)


def pay_all(net: Net, state: State, rows: Array, patience: int, work: int) -> int:
    """Pay what rows are owed, until the `work` is done. Return how many were tried, or -1 if one cannot be paid."""
    state.counts[WORK] = 0
    for place in range(len(rows)):
        row = rows[place]
        for _ in range(_MAX_CHAINS):
            owed = state.owed[row]
            if owed == 0:
                break
            # The chain must pay at least one, so the row starts out broken by that much.
            one = 1 if owed > 0 else -1
            state.owed[row] -= one
            add_to_row(state, row, -one)
            ending = search(net, state, _AMPLE, patience)
            state.owed[row] += one
            add_to_row(state, row, one)
            if ending == IMPOSSIBLE:
                return -1
            if ending == GAVE_UP:
                break
            # Half of what fits leaves variables inside their intervals, where later chains can use them both ways.
            keep(net, state, (repeats(net, state, abs(owed)) + 1) // 2)
        if state.counts[WORK] > work:
            return place + 1
    return len(rows)
