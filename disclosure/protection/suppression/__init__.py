"""Secondary suppression across all linked margins and hierarchy levels together.

There are two ways in.

**A draft.** `suppress(draft, stay, owners, control, costs)` hides more of a `Draft` and returns a `Suppression`. It
reads `draft.hidden` (primary, or hidden already), `draft.levels`, and the request's prior knowledge and outsider. The
final audit takes its `hints()`, and its `check()` plays the rest of the outsider.

**A problem without labels,** such as a JJ file. `find_pattern(problem, control)` returns a `Pattern`, or raises
`Unmet`, which `obstacle` puts into words. `unmet_needs` checks the pattern's moves.

| To say | Give |
|---|---|
| How figures add up | `Equations.of_relations(rows)`, for rows that a change to the table keeps at zero |
| What hiding a figure costs | `costs`. At a cost of 0, as for last year's pattern, it is hidden wherever it serves |
| What outsiders know beforehand | `lower` and `upper`. For a figure printed earlier, both are its value |
| A figure is hidden already | `hidden`, and `Needs.of(items, 1, 1)` if it must not be worked out |
| A figure must stay printed | `stay` |
| Protection levels | `Needs.of_levels`, joined with others by `Needs.join` |
| A sum needs protection | One more item, hidden and without limits, with its relation and its needs |
| Lone contributors | `owners`, and `guarded` on the needs that must hold against each |

The modules, from the bottom up: `simplex`, `moves` and `search` are the compiled search, which `window` runs on one
part of a `problem`. `solving` runs the parts, `cheapest` and `cuts` prove the least cost of small problems, and
`witnesses` checks the result. `demands` and `posing` make a problem of a draft, on `clique_cells` cut by `tiling`, or
on `swaps`. A problem without labels is cut into `neighbourhoods`.
"""

from disclosure.protection.suppression.equations import Equations
from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.obstacles import obstacle
from disclosure.protection.suppression.problem import Needs, Pattern, Problem, Unmet
from disclosure.protection.suppression.run import Suppression, suppress
from disclosure.protection.suppression.solving import find_pattern
from disclosure.protection.suppression.witnesses import unmet_needs

__all__ = [
    "NOBODY",
    "Equations",
    "Needs",
    "Pattern",
    "Problem",
    "Suppression",
    "Unmet",
    "find_pattern",
    "obstacle",
    "suppress",
    "unmet_needs",
]
