"""The parts of an evidence file, each refused unless it has the right form. Nothing here is believed yet."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.limits import MAX_CELLS, MAX_LINKED_VARIABLES, MAX_TERMS
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import Tier, Variable

FORMAT = "disclosure-evidence"
VERSION = 2
_MOST_AXES = 32
_MOST_CLIQUES = 20_000


class Malformed(Exception):
    """The file is not evidence as this version writes it."""


@dataclass(frozen=True)
class Part:
    """A JSON object, and its path in the file."""

    content: Any
    path: str = ""

    def get(self, key: str, *kinds: type) -> Any:
        if not isinstance(self.content, dict) or key not in self.content:
            raise Malformed(f'"{self.path}{key}" is missing')
        if kinds and type(self.content[key]) not in kinds:
            raise Malformed(f'"{self.path}{key}" holds the wrong kind of value')
        return self.content[key]

    def has(self, key: str) -> bool:
        return key in self.content

    def allow(self, *keys: str) -> None:
        """Refuse any other key: a fact or a rule that was passed over could turn a finding into "safe"."""
        for key in self.content:
            if key not in keys:
                raise Malformed(f"{quoted(self.path + key)} is not known to this version")

    def part(self, key: str) -> "Part":
        return Part(self.get(key, dict), f"{self.path}{key}.")

    def parts(self, key: str) -> list["Part"]:
        return [Part(item, f"{self.path}{key}[{place}].") for place, item in enumerate(self.get(key, list))]

    def integer(self, key: str, least: int, most: int = INFINITY) -> int:
        return int(self._in_range(key, [self.get(key, int)], least, most)[0])

    def integers(self, key: str, length: int | None = None, least: int = -INFINITY, most: int = INFINITY) -> Integers:
        """Where the length is known, one number may stand for a list that repeats it."""
        if length is not None and type(self.get(key)) is int:
            return np.broadcast_to(self.integer(key, least, most), length)
        values = self._in_range(key, self.get(key, list), least, most)
        if length is not None and len(values) != length:
            raise Malformed(f'"{self.path}{key}" holds {len(values):,} numbers instead of {length:,}')
        return values

    def interval(self, key: str, length: int) -> Integers:
        return np.stack([self.part(key).integers(end, length) for end in ("lower", "upper")])

    def nodes(self, key: str, variables: Sequence[Variable], length: int, *, cells: bool = False) -> Integers:
        """Return a row for each figure, or with `cells` each cell of the cube. The file has a list for each axis."""
        columns = self.part(key)
        highest = [variable.size - 1 if cells else variable.total for variable in variables]
        return np.stack([columns.integers(str(axis), length, 0, most) for axis, most in enumerate(highest)], axis=1)

    def matrix(self, key: str, width: int, height: int | None = None) -> sparse.csr_array:
        """Row i has `values` in the rising `columns`, from `starts[i]` up to `starts[i + 1]`."""
        part = self.part(key)
        columns = part.integers("columns", None, 0, width - 1)
        starts = part.integers("starts", None if height is None else height + 1, 0, len(columns))
        values = part.integers("values", len(columns))
        if len(starts) and starts[0] == 0 and starts[-1] == len(columns) and (np.diff(starts) >= 0).all():
            matrix = sparse.csr_array((values.copy(), columns, starts), shape=(len(starts) - 1, width))
            if matrix.has_canonical_format and values.all():
                return matrix
        raise Malformed(f'"{self.path}{key}" is not a sparse matrix')

    def _in_range(self, key: str, values: list[Any], least: int, most: int) -> Integers:
        if set(map(type, values)) - {int} or (values and not least <= min(values) <= max(values) <= most):
            raise Malformed(f'"{self.path}{key}" must hold whole numbers from {least:,} to {most:,}')
        return np.array(values, dtype=np.int64)


def parse(data: bytes, name: str) -> Part:
    try:
        content = json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise Malformed("it is not complete JSON") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise Malformed(f'it does not have the format "{FORMAT}"')
    version = Part(content).integer("version", 1)
    if version > VERSION:
        raise InputError(f"{name} is evidence of version {version}, and this program reads 1 to {VERSION}. Upgrade it.")
    return Part(content)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a key given twice, a person could read one value and the checker the other."""
    content = dict(pairs)
    if len(content) < len(pairs):
        raise Malformed("it gives one key twice")
    return content


def read_variables(release: Part) -> tuple[Variable, ...]:
    variables = []
    for part in release.parts("variables"):
        categories = tuple(map(str, part.get("categories", list)))
        groups = part.part("groups")
        members = {name: tuple(groups.integers(name, None, 0, len(categories) - 1).tolist()) for name in groups.content}
        if not all(0 < len(group) == len(set(group)) for group in members.values()):
            raise Malformed(f'a group in "{groups.path[:-1]}" is empty or repeats a category')
        nodes = len(categories) + len(members)
        tiers = tuple(_read_tier(one, nodes) for one in part.parts("tiers")) if part.has("tiers") else ()
        composite = bool(tiers) and part.has("composite") and part.get("composite", bool)
        variables.append(Variable(part.get("name", str), categories, members, tiers, composite))
    if not 0 < len(variables) <= MAX_LINKED_VARIABLES or not all(variable.size for variable in variables):
        raise Malformed(f"it must have 1 to {MAX_LINKED_VARIABLES} variables, each with a category")
    return tuple(variables)


def _read_tier(part: Part, nodes: int) -> Tier:
    """A tier only names figures."""
    labels = tuple(map(str, part.get("labels", list)))
    codes = tuple(part.integers("codes", nodes, -1, len(labels) - 1).tolist())
    return Tier(part.get("name", str), labels, codes, part.integer("place", 0))


def read_cliques(release: Part) -> Cliques:
    """Without `cliques`, the one clique is the cube."""
    variables = read_variables(release)
    cliques = Cliques.cube(variables)
    if release.has("cliques"):
        part = release.part("cliques")
        part.allow("margins", "joined", "judged")
        margins = [one.integers("axes", None, 0, len(variables) - 1).tolist() for one in part.parts("margins")]
        lone = {axis for axis, variable in enumerate(variables) if variable.size == 1}
        proper = all(margin == sorted({*margin, *lone}) and len(margin) < len(variables) for margin in margins)
        if not proper or not 0 < len(margins) <= _MOST_CLIQUES:
            raise Malformed(f'"{part.path}margins" must be some of the variables, in order')
        cliques = Cliques(variables, tuple(map(tuple, margins)), part.get("joined", bool))
    sizes = [math.prod(cliques.shape(margin)) for margin in cliques.margins]
    if max(sizes) > MAX_CELLS or sum(sizes) > MAX_TERMS or max(map(len, cliques.margins)) > _MOST_AXES:
        raise Malformed(f"each of its tables must have at most {_MOST_AXES} variables and {MAX_CELLS:,} cells")
    return cliques
