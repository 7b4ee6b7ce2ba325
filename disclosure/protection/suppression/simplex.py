"""A nearly cheapest move in fractions, by the dual simplex method on a dense tableau. Written for `Kernel`.

Each variable has a range, and a cost for each unit that it rises or falls from zero. Each row of the tableau gives a
basic variable in terms of the nonbasic ones. A variable is *in kilter* when its value is the best one at its price
(Fulkerson's out-of-kilter method). Nonbasic variables always are. A step changes the price of a basic variable that is
not, until either it is, or a nonbasic one would cease to be and takes its place.

With all values and prices zero, every basis is a valid start. So the tableau is never set up again, and a move that
needs only a box of eight corners takes about as many steps. Nothing here is trusted: moves are checked afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from disclosure.bounds.compiler import Array

SOLVED, NO_MOVE, GAVE_UP = 0, 1, 2

# A basic variable with a smaller cost is left wherever its range allows. The second holds once a search grows long.
_NEGLIGIBLE, _NEGLIGIBLE_IN_HASTE = 1e-4, 0.1
_PATIENCE = 600_000
# Prices within this share count as equal, so that a pivot can be chosen which keeps the tableau whole and sparse.
_PLAY = 0.03
_NOISE = 1e-8
_SMALLEST_PIVOT = 1e-5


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
    norms: Array  # the sum of the squares of each row
    in_row: Array  # room for the columns in which the pivot's row is not zero
    work: Array  # the count of numbers that were touched, and the count at which to give up
    first_tie: int  # variables from here on are zero for good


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
    patient_until = tableau.work[0] + _PATIENCE
    for _ in range(200 + 2 * len(tableau.basic)):
        negligible = _NEGLIGIBLE if tableau.work[0] < patient_until else _NEGLIGIBLE_IN_HASTE
        row, way = _leaving(tableau, tolerance, negligible)
        if row < 0:
            return SOLVED
        if tableau.work[0] > tableau.work[1]:
            break
        if not _step(tableau, row, way, tolerance, negligible):
            return NO_MOVE
    return GAVE_UP


def _best_value(price: float, lower: float, upper: float, rising: float, falling: float, way: float) -> float:
    """Return the greatest value that is in kilter at this price, or with a `way` below zero the least."""
    if price > rising or (price == rising and way > 0):
        return upper
    if price < -falling or (price == -falling and way < 0):
        return lower
    return min(max(0.0, lower), upper)


def _leaving(tableau: Tableau, tolerance: float, negligible: float) -> tuple[int, float]:
    """Return the shortest row that is out of kilter, or -1, and 1 if its value is too high or -1 if too low."""
    basic, values, lower, upper = tableau.basic, tableau.values, tableau.lower, tableau.upper
    rising, falling, prices = tableau.rising, tableau.falling, tableau.prices
    found, way, shortest = -1, 0.0, math.inf
    for row in range(len(basic)):
        variable = basic[row]
        value, least, most = values[variable], lower[variable], upper[variable]
        if (value == 0 and least <= 0 <= most) or tableau.norms[row] >= shortest:
            continue
        beyond = max(value - most, least - value)
        if beyond <= tolerance and rising[variable] >= negligible:
            price, up, down = prices[variable], rising[variable], falling[variable]
            least, most = (
                _best_value(price, least, most, up, down, -1.0),
                _best_value(price, least, most, up, down, 1.0),
            )
        if max(value - most, least - value) > tolerance:
            found, shortest = row, tableau.norms[row]
            way = 1.0 if value > most else -1.0
    return found, way


def _own_limit(tableau: Tableau, variable: int, way: float, tolerance: float) -> float:
    """Return the price at which a basic variable's present value would be in kilter, if there is one."""
    value, lower, upper = tableau.values[variable], tableau.lower[variable], tableau.upper[variable]
    if value > upper + tolerance or value < lower - tolerance:
        return way * math.inf
    if way * value > tolerance:
        return float(tableau.rising[variable] if way > 0 else -tableau.falling[variable])
    return float(-tableau.falling[variable] if way > 0 else tableau.rising[variable])


def _price_limit(value: float, lower: float, upper: float, rising: float, falling: float, rate: float) -> float:
    """Return the price at which a nonbasic variable would rather move, if its price changes at this rate."""
    if rate > _SMALLEST_PIVOT and value < upper:
        return -falling if value < 0 else rising
    if rate < -_SMALLEST_PIVOT and value > lower:
        return rising if value > 0 else -falling
    return rate * math.inf


def _entering(tableau: Tableau, row: int, way: float, count: int, longest: float) -> tuple[int, float, float]:
    """Return a column that stops the row's price before `longest`, or -1, with the step and the column's new price.

    Of those that stop it almost as early, the best has an entry of 1 or -1, and room to take up all that is amiss.
    """
    entries, nonbasic, values, prices = tableau.entries, tableau.nonbasic, tableau.values, tableau.prices
    lower, upper, rising, falling = tableau.lower, tableau.upper, tableau.rising, tableau.falling
    start, leaving = row * len(nonbasic), tableau.basic[row]
    amiss = max(values[leaving] - upper[leaving], lower[leaving] - values[leaving])
    amiss = amiss if amiss > 0 else abs(values[leaving])
    step, entering, price, best = longest, -1, 0.0, -1.0
    for choosing in range(2):
        for place in range(count if step < longest or not choosing else 0):
            column = tableau.in_row[place]
            one, rate = nonbasic[column], -way * entries[start + column]
            limit = _price_limit(values[one], lower[one], upper[one], rising[one], falling[one], rate)
            own = max(0.0, (limit - prices[one]) / rate)
            step = min(step, own)
            play = _PLAY * max(1.0, step + abs(prices[leaving]))
            if choosing and own <= step + play:
                room = upper[one] - values[one] if rate > 0 else values[one] - lower[one]
                merit = min(abs(rate), 1 / abs(rate)) * min(1.0, room * abs(rate) / amiss) - 0.1 * (own - step) / play
                if merit > best:
                    best, entering, price = merit, column, limit
    return entering, step, price


def _step(tableau: Tableau, row: int, way: float, tolerance: float, negligible: float) -> bool:
    """Return False if the row's price can change for ever, which proves that nothing brings it into its range."""
    entries, nonbasic, prices, in_row = tableau.entries, tableau.nonbasic, tableau.prices, tableau.in_row
    width, leaving = len(nonbasic), tableau.basic[row]
    start, count = row * width, 0
    for column in range(width):
        if entries[start + column] != 0:
            in_row[count] = column
            count += 1
    limit = _own_limit(tableau, leaving, way, tolerance)
    entering, step, price = _entering(tableau, row, way, count, abs(limit - prices[leaving]))
    tableau.work[0] += width + len(tableau.basic) + 8 * count
    if step == math.inf:
        return False
    for place in range(count):
        prices[nonbasic[in_row[place]]] -= way * step * entries[start + in_row[place]]
    if entering < 0:
        prices[leaving] = limit
        return True
    prices[leaving] += way * step
    prices[nonbasic[entering]] = price
    least, most, rising = tableau.lower[leaving], tableau.upper[leaving], tableau.rising[leaving]
    if rising < negligible and abs(limit) == math.inf:
        value = most if way > 0 else least
    else:
        value = _best_value(prices[leaving], least, most, rising, tableau.falling[leaving], way)
    _pivot(tableau, row, entering, count, min(max(value, least), most))
    return True


def _pivot(tableau: Tableau, row: int, column: int, count: int, value: float) -> None:
    """Exchange the variables of a row and a column. The row's leaves with this value."""
    entries, basic, values, in_row = tableau.entries, tableau.basic, tableau.values, tableau.in_row
    width, leaving, entering = len(tableau.nonbasic), basic[row], tableau.nonbasic[column]
    start = row * width
    pivot = entries[start + column]
    change = (value - values[leaving]) / pivot
    entries[start + column] = -1.0 if leaving < tableau.first_tie else 0.0
    norm = 0.0
    for place in range(count):
        entries[start + in_row[place]] /= -pivot
        norm += entries[start + in_row[place]] * entries[start + in_row[place]]
    tableau.norms[row] = norm
    touched = 0
    for other in range(len(basic)):
        at = other * width
        factor = entries[at + column]
        if factor != 0 and other != row:
            values[basic[other]] += factor * change
            entries[at + column] = 0.0
            norm = tableau.norms[other] - factor * factor
            for place in range(count):
                old = entries[at + in_row[place]]
                entry = old + factor * entries[start + in_row[place]]
                norm += entry * entry - old * old
                nearest = np.rint(entry)
                entries[at + in_row[place]] = entry if abs(entry - nearest) > _NOISE else nearest
            tableau.norms[other] = norm
            touched += count
    values[entering] += change
    values[leaving] = value
    basic[row], tableau.nonbasic[column] = entering, leaving
    tableau.work[0] += 2 * len(basic) + touched
