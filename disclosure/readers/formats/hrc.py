"""tau-Argus's .hrc files."""

from collections.abc import Collection

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.layouts.printed import Tree
from disclosure.readers.text.columns import clean

MAX_DEPTH = 30


def parse_hrc(name: str, text: str, lead: str | None = None) -> Tree:
    """Read one code a line, depth first, where depth is the number of lead strings before the code."""
    lead = lead or ("." if "\n@" not in text and "\n." in text else "@")
    children: dict[str, list[str]] = {}
    path: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        line, depth = line.lstrip(), 0
        while line.startswith(lead, depth * len(lead)):
            depth += 1
            check_depth(f"{name}, line {number}", depth)
        if not (code := clean(line[depth * len(lead) :])):
            continue
        if depth > len(path):
            raise InputError(
                f"{quoted(code)} drops more than one level. Add its parent above.", place=f"{name}, line {number}"
            )
        del path[depth:]
        # An only child often has its parent's code. They are then one node.
        if code not in path[-1:] or children[code]:
            if code in children:
                raise InputError(
                    f"{quoted(code)} is listed twice. Give each code one place.", place=f"{name}, line {number}"
                )
            children[code] = []
            if path:
                children[path[-1]].append(code)
        path.append(code)
    if not children:
        raise InputError(f"{name} is empty. List one code a line.")
    return {code: tuple(below) for code, below in children.items()}


def unpadded(tree: Tree, labels: Collection[str]) -> Tree:
    """Remove the stars with which rtauargus pads codes to one width, unless the tables have them too."""
    bare = {code: code.strip("*") for code in tree}
    if len(set(bare.values())) < len(tree) or any(code in labels for code in tree if bare[code] != code):
        return tree
    return {bare[code]: tuple(bare[child] for child in below) for code, below in tree.items()}


def check_depth(place: str, depth: int) -> None:
    if depth >= MAX_DEPTH:
        raise InputError(f"{place} is deeper than the limit of {MAX_DEPTH} levels. Look for a code below itself.")
