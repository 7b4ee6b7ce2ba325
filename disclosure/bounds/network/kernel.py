"""The inner loop of maximum flows. A *step* is an arc with a direction: `2 * arc` against it, `2 * arc + 1` along it.

Each path is sought from both ends, and the end that has cost less goes on. So a search that fails costs about as much
as the smaller side of the cut, however large the network is.
"""

from typing import NamedTuple

from disclosure.bounds.compiler import Array


class Graph(NamedTuple):
    starts: Array  # of each node's steps
    steps: Array
    ends: Array  # the node at which each step ends
    room: Array  # of each step


class Scratch(NamedTuple):
    """`touched` lists the steps that were `sent`. `counts` is their number, a stamp and two queue lengths."""

    sent: Array
    touched: Array
    listed: Array
    marks: Array
    via: Array
    ahead: Array
    behind: Array
    counts: Array


def push_all(graph: Graph, scratch: Scratch, goals: Array, limits: Array, flows: Array) -> None:
    """Send as much as can be, up to its limit, round through each step of `goals`. The last flow is left in place."""
    for place in range(len(goals)):
        for entry in range(scratch.counts[0]):
            step = scratch.touched[entry]
            scratch.sent[step] = scratch.sent[step ^ 1] = scratch.listed[step] = 0
        scratch.counts[0] = 0
        goal, flow = goals[place], 0
        if graph.ends[goal] == graph.ends[goal ^ 1]:
            flow = limits[place]
        while flow < limits[place]:
            bridge = _search(graph, scratch, goal)
            if bridge < 0:
                break
            amount = _walk(graph, scratch, bridge, limits[place] - flow, 0)
            flow += _walk(graph, scratch, bridge, amount, amount)
        flows[place] = flow


def _search(graph: Graph, scratch: Scratch, goal: int) -> int:
    """Return the step at which the searches from the goal's two ends meet, or -1.

    After -1, the one queue whose length is left in `counts` holds a side of the cut.
    """
    scratch.counts[1] += 1
    stamp = scratch.counts[1]
    source, sink = graph.ends[goal], graph.ends[goal ^ 1]
    scratch.ahead[0], scratch.marks[source], scratch.via[source] = source, stamp, -1
    scratch.behind[0], scratch.marks[sink], scratch.via[sink] = sink, -stamp, -1
    done_ahead = done_behind = lead = 0
    found_ahead = found_behind = 1
    while done_ahead < found_ahead and done_behind < found_behind:
        front, back = scratch.ahead[done_ahead], scratch.behind[done_behind]
        front_cost = graph.starts[front + 1] - graph.starts[front]
        back_cost = graph.starts[back + 1] - graph.starts[back]
        forward = lead + front_cost <= back_cost
        node, own = (front, stamp) if forward else (back, -stamp)
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.ends[graph.steps[entry]]
            step = graph.steps[entry] if forward else graph.steps[entry] ^ 1
            if scratch.marks[other] == own or graph.room[step] <= scratch.sent[step] or step >> 1 == goal >> 1:
                continue
            if scratch.marks[other] == -own:
                return step
            scratch.marks[other], scratch.via[other] = own, step
            if forward:
                scratch.ahead[found_ahead] = other
                found_ahead += 1
            else:
                scratch.behind[found_behind] = other
                found_behind += 1
        if forward:
            done_ahead += 1
            lead += front_cost
        else:
            done_behind += 1
            lead -= back_cost
    exhausted = done_ahead == found_ahead
    scratch.counts[2] = found_ahead if exhausted else 0
    scratch.counts[3] = 0 if exhausted else found_behind
    return -1


def _walk(graph: Graph, scratch: Scratch, bridge: int, least: int, amount: int) -> int:
    """Send `amount` along the path through `bridge`, and return the least room that it had, up to `least`."""
    for backward in range(2):
        step = bridge if backward else scratch.via[graph.ends[bridge]]
        while step >= 0:
            least = min(least, graph.room[step] - scratch.sent[step])
            scratch.sent[step] += amount
            scratch.sent[step ^ 1] -= amount
            if not scratch.listed[step]:
                scratch.listed[step] = 1
                scratch.touched[scratch.counts[0]] = step
                scratch.counts[0] += 1
            step = scratch.via[graph.ends[step ^ backward]]
    return least
