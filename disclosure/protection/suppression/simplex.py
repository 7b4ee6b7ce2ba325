"""The cheapest move in fractions, by the dual simplex method on a dense tableau. Written for `Kernel`.

Each variable has a range, and a cost for each unit that it rises or falls from zero. Each row of the tableau gives a
basic variable in terms of the nonbasic ones. A variable is *in kilter* when its value is the best one at its price
(Fulkerson's out-of-kilter method). Nonbasic variables always are. A step changes the price of a basic variable that is
not, until either it is, or a nonbasic one would cease to be and takes its place.

With all values and prices zero, every basis is a valid start. So the tableau is never set up again, and a move that
needs only a box of eight corners takes about as many steps. Nothing here is trusted: moves are checked afterwards.
"""

import math
from typing import NamedTuple

from disclosure.bounds.compiler import Array

SOLVED, NO_MOVE, GAVE_UP = 0, 1, 2
# A cost below this only breaks ties, so a basic variable that has it is left wherever its range allows.
NEGLIGIBLE = 1e-4

_ZERO = 1e-9
_SMALLEST_PIVOT = 1e-6


class Tableau(NamedTuple):
    entries: Array  # row by row
    basic: Array  # the variable of each row
    nonbasic: Array  # and of each column
    # The next six have an entry for each variable.
    lower: Array
    upper: Array
    rising: Array  # cost
    falling: Array
    values: Array
    prices: Array
    in_row: Array  # room for the columns in which the pivot's row is not zero
    work: Array  # one entry, which counts the numbers that were touched


def restart(tableau: Tableau) -> None:
    """Put every price at zero, and every nonbasic variable as near to zero as its range allows."""
    entries, basic, nonbasic, values = tableau.entries, tableau.basic, tableau.nonbasic, tableau.values
    width = len(nonbasic)
    for variable in range(len(values)):
        values[variable] = 0.0
        tableau.prices[variable] = 0.0
    for column in range(width):
        variable = nonbasic[column]
        value = min(max(0.0, tableau.lower[variable]), tableau.upper[variable])
        if value != 0:
            values[variable] = value
            for row in range(len(basic)):
                values[basic[row]] += value * entries[row * width + column]
    tableau.work[0] += 4 * len(values)


def solve(tableau: Tableau, tolerance: float) -> int:
    """Go on from the present values and prices, which stay valid when the range of a basic variable shrinks."""
    for _ in range(200 + 2 * len(tableau.basic)):
        row, way = _worst_row(tableau, tolerance)
        if row < 0:
            return SOLVED
        if not _step(tableau, row, way, tolerance):
            return NO_MOVE
    return GAVE_UP


def _best_value(price: float, lower: float, upper: float, rising: float, falling: float, way: float) -> float:
    """Return the greatest value that is in kilter at this price, or with a `way` below zero the least."""
    if price > rising or (price == rising and way > 0):
        return upper
    if price < -falling or (price == -falling and way < 0):
        return lower
    return min(max(0.0, lower), upper)


def _worst_row(tableau: Tableau, tolerance: float) -> tuple[int, float]:
    """Return the row that is furthest out of kilter, or -1, and 1 if its value is too high or -1 if too low."""
    basic, values, lower, upper = tableau.basic, tableau.values, tableau.lower, tableau.upper
    rising, falling, prices = tableau.rising, tableau.falling, tableau.prices
    worst, way, furthest = -1, 0.0, 0.0
    for row in range(len(basic)):
        variable = basic[row]
        value, least, most = values[variable], lower[variable], upper[variable]
        if value == 0 and least <= 0 <= most:
            continue
        beyond = max(value - most, least - value)
        if beyond <= tolerance and rising[variable] >= NEGLIGIBLE:
            price, up, down = prices[variable], rising[variable], falling[variable]
            least, most = (
                _best_value(price, least, most, up, down, -1.0),
                _best_value(price, least, most, up, down, 1.0),
            )
        distance = max(value - most, least - value)
        if distance > tolerance and distance > furthest:
            worst, furthest = row, distance
            way = 1.0 if value > most else -1.0
    return worst, way


def _own_limit(tableau: Tableau, variable: int, way: float, tolerance: float) -> float:
    """Return the price at which a basic variable's present value would be in kilter, if there is one."""
    value, lower, upper = tableau.values[variable], tableau.lower[variable], tableau.upper[variable]
    if value > upper + tolerance or value < lower - tolerance:
        return way * math.inf
    if way * value > tolerance:
        return float(tableau.rising[variable] if way > 0 else -tableau.falling[variable])
    return float(-tableau.falling[variable] if way > 0 else tableau.rising[variable])


def _step(tableau: Tableau, row: int, way: float, tolerance: float) -> bool:
    """Return False if the row's price can change for ever, which proves that nothing brings it into its range."""
    entries, nonbasic, values, prices = tableau.entries, tableau.nonbasic, tableau.values, tableau.prices
    lower, upper, rising, falling, in_row = (
        tableau.lower,
        tableau.upper,
        tableau.rising,
        tableau.falling,
        tableau.in_row,
    )
    width, leaving = len(nonbasic), tableau.basic[row]
    start, limit = row * width, _own_limit(tableau, leaving, way, tolerance)
    step, entering, count = abs(limit - prices[leaving]), -1, 0
    for column in range(width):
        if entries[start + column] != 0:
            in_row[count] = column
            count += 1
    for place in range(count):
        column = in_row[place]
        variable, rate = nonbasic[column], -way * entries[start + column]
        if rate > _SMALLEST_PIVOT and values[variable] < upper[variable]:
            end = -falling[variable] if values[variable] < 0 else rising[variable]
        elif rate < -_SMALLEST_PIVOT and values[variable] > lower[variable]:
            end = rising[variable] if values[variable] > 0 else -falling[variable]
        else:
            continue
        own = max(0.0, (end - prices[variable]) / rate)
        if own < step:
            step, entering, limit = own, column, end
    tableau.work[0] += width + len(tableau.basic) + 4 * count
    if step == math.inf:
        return False
    for place in range(count):
        prices[nonbasic[in_row[place]]] -= way * step * entries[start + in_row[place]]
    if entering < 0:
        prices[leaving] = limit
        return True
    prices[leaving] += way * step
    prices[nonbasic[entering]] = limit
    least, most = lower[leaving], upper[leaving]
    if rising[leaving] < NEGLIGIBLE:
        value = most if way > 0 else least
    else:
        value = _best_value(prices[leaving], least, most, rising[leaving], falling[leaving], way)
    _pivot(tableau, row, entering, count, min(max(value, least), most))
    return True


def _pivot(tableau: Tableau, row: int, column: int, count: int, value: float) -> None:
    """Exchange the variables of a row and a column. The row's leaves with this value."""
    entries, basic, values, in_row = tableau.entries, tableau.basic, tableau.values, tableau.in_row
    width, leaving, entering = len(tableau.nonbasic), basic[row], tableau.nonbasic[column]
    start = row * width
    pivot = entries[start + column]
    change = (value - values[leaving]) / pivot
    entries[start + column] = -1.0
    for place in range(count):
        entries[start + in_row[place]] /= -pivot
    touched = 0
    for other in range(len(basic)):
        at = other * width
        factor = entries[at + column]
        if factor != 0 and other != row:
            values[basic[other]] += factor * change
            entries[at + column] = 0.0
            for place in range(count):
                entry = entries[at + in_row[place]] + factor * entries[start + in_row[place]]
                entries[at + in_row[place]] = entry if abs(entry) > _ZERO else 0.0
            touched += count
    values[entering] += change
    values[leaving] = value
    basic[row], tableau.nonbasic[column] = entering, leaving
    tableau.work[0] += 2 * len(basic) + touched
