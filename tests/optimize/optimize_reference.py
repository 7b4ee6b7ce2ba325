"""Slow and plain answers, by enumeration or CP-SAT, that share no code with the library."""

import itertools

import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import linprog


def line_sums(rows, columns):
    """The row sums and column sums of a table, as a matrix."""
    return np.vstack([np.repeat(np.eye(rows, dtype=int), columns, axis=1), np.tile(np.eye(columns, dtype=int), rows)])


def box(lower, upper):
    """Every integer point between two vectors."""
    ranges = [range(low, high + 1) for low, high in zip(lower, upper, strict=True)]
    return np.array(list(itertools.product(*ranges)), int).reshape(-1, len(ranges))


def points(matrix, b, lower, upper):
    """Every integer solution between two vectors."""
    grid = box(np.ravel(lower), np.ravel(upper))
    return grid[(grid @ np.transpose(matrix) == b).all(axis=1)]


def rows_of(array):
    return {tuple(row) for row in np.asarray(array).tolist()}


def _model(matrix, b, lower, upper):
    model = cp_model.CpModel()
    x = [model.new_int_var(int(low), int(high), "") for low, high in zip(np.ravel(lower), np.ravel(upper), strict=True)]
    for row, side in zip(matrix, b, strict=True):
        model.add(sum(int(row[j]) * x[j] for j in np.flatnonzero(row)) == int(side))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    return model, x, solver


def cpsat_maximum(matrix, b, cost, lower, upper):
    """The greatest cost, or None if there is no solution."""
    model, x, solver = _model(matrix, b, lower, upper)
    objective = sum(int(c) * v for c, v in zip(np.ravel(cost), x, strict=True))
    model.maximize(objective)
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return solver.value(objective) if status == cp_model.OPTIMAL else None


def cpsat_points(matrix, b, lower, upper):
    """Every integer solution, where the box is too large to list."""
    model, x, solver = _model(matrix, b, lower, upper)
    found = []

    class Collect(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append([self.value(v) for v in x])

    solver.parameters.enumerate_all_solutions = True
    assert solver.solve(model, Collect()) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return np.array(found, int).reshape(-1, len(x))


def listed_oracle(members):
    """A linear oracle for a set that is given as a list."""
    members = np.asarray(members)
    return lambda cost: members[(members.astype(object) @ cost).argmax()] if len(members) else None


def hull_corners(cloud):
    """The points that are no convex combination of the others, by one linear program each."""
    cloud = np.unique(cloud, axis=0)
    lifted = np.column_stack([cloud, np.ones(len(cloud))])
    if len(cloud) == 1:
        return rows_of(cloud)
    inside = [
        linprog(np.zeros(len(cloud) - 1), A_eq=np.delete(lifted, index, axis=0).T, b_eq=point).success
        for index, point in enumerate(lifted)
    ]
    return rows_of(cloud[~np.array(inside)])


def distance_from(centre):
    """A convex function whose maximum depends on the centre."""
    return lambda z: sum((int(a) - int(b)) ** 2 for a, b in zip(z, centre, strict=True))
