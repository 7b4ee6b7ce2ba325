"""The search for layers in which the moves of one template fit and gain the most."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

Option = tuple[int, int, int]  # The gain of one copy of a move in a layer, the layer, and the copies that fit there.
Term = tuple[int, int, list[Option]]  # A move, its copies still to place, and its options, best first.
Placed = tuple[int, int, int]  # A move, a layer and a number of copies.
Needs = list[dict[int, int]]  # For each move, the room that it needs in each direction.


class _Node(NamedTuple):
    gain: int
    placed: tuple[Placed, ...]
    terms: list[Term]
    rooms: dict[int, list[int]]  # What is left in the layers used so far.


def place(
    terms: list[Term], needs: Needs, room_of: Callable[[int], list[int]], beat: int, tick: Callable[[], None]
) -> Iterator[tuple[int, tuple[Placed, ...]]]:
    """Yield placements with their gains, above `beat` and each at least twice the last.

    When it ends, none gains more than `beat` or twice the last. A branch is cut only if it stays below that
    even when every move gets its best layers regardless of the others. Moves that share a layer must agree
    in sign, as they do in a Graver element.
    """
    stack = [iter([_Node(0, (), terms, {})])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
            continue
        tick()
        hope = _hope(node)
        if hope is None or hope <= beat:
            continue
        if node.terms:
            stack.append(_branches(node, _tightest(node.terms, hope - beat), needs, room_of))
        else:
            beat = 2 * node.gain
            yield node.gain, node.placed


def _hope(node: _Node) -> int | None:
    """Return the gain if no two moves were in each other's way, or None if some move has too little room."""
    hope = node.gain
    for _, copies, options in node.terms:
        for gain, _, fit in options:
            if fit >= copies:
                hope += gain * copies
                break
            hope += gain * fit
            copies -= fit
        else:
            return None
    return hope


def _tightest(terms: list[Term], slack: int) -> Term:
    """Return the term with the fewest options that lose less than the slack, so that a dead end shows early."""

    def freedom(term: Term) -> tuple[int, int]:
        options = term[2]
        floor = options[0][0] - slack
        return sum(gain > floor for gain, _, _ in options), options[-1][0] - options[0][0]

    return min(terms, key=freedom)


def _branches(node: _Node, term: Term, needs: Needs, room_of: Callable[[int], list[int]]) -> Iterator[_Node]:
    """Yield one node for each number of copies that the term's best layer can take."""
    move, copies, options = term
    gain, layer, fit = options[0]
    others = [other for other in node.terms if other is not term]
    before = node.rooms.get(layer) or room_of(layer)
    fewest = max(copies - sum(option[2] for option in options[1:]), 0)
    for taken in range(min(copies, fit), max(fewest, 1) - 1, -1):
        room = before.copy()
        for direction, amount in needs[move].items():
            room[direction] -= taken * amount
            room[direction - len(room) // 2] = 0  # The opposite direction; a negative index wraps to it.
        terms = [(other, left, _refit(choices, layer, room, needs[other])) for other, left, choices in others]
        if taken < copies:
            terms.append((move, copies - taken, options[1:]))
        yield _Node(node.gain + taken * gain, (*node.placed, (move, layer, taken)), terms, {**node.rooms, layer: room})
    if not fewest:
        yield node._replace(terms=[*others, (move, copies, options[1:])])


def _refit(options: list[Option], layer: int, room: list[int], need: dict[int, int]) -> list[Option]:
    """Return a move's options after the room in one layer has shrunk."""
    for index, (gain, other, _) in enumerate(options):
        if other == layer:
            fit = min([room[direction] // amount for direction, amount in need.items()])
            kept = [(gain, layer, fit)] if fit > 0 else []
            return options[:index] + kept + options[index + 1 :]
    return options
