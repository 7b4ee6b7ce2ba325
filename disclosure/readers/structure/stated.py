"""Trees that the user or a format states, and the columns of other tables that are levels of those."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import Choose, InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import Options, find, not_found, position
from disclosure.readers.layouts.kinds import matches
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.layouts.totals import Totals, is_total_word
from disclosure.readers.proposals.lines import compare
from disclosure.readers.structure.coded import SUMMED, Coded, Ranges
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.structure.hierarchies import read_hierarchy
from disclosure.readers.structure.levels import Levels
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.naming import categories_of, texts_of
from disclosure.readers.text.columns import as_text, folded
from disclosure.settings import Settings
from disclosure.settings.values import split_hierarchies, split_names, split_pairs
from disclosure.tables.account import Role


def variable_names(tables: Sequence[Printed]) -> list[str]:
    return list(dict.fromkeys(column.name for table in tables for column in table.labels))


def stated_trees(tables: Sequence[Printed], settings: Settings, log: Log) -> dict[str, list[Tree]]:
    """Return the hierarchies and groupings of each variable that has any. Names that no table has are passed over."""
    names = variable_names(tables)
    trees: dict[str, list[Tree]] = {}
    for wanted, source in split_hierarchies(settings.hierarchies):
        place = position(as_text(wanted), names)
        if place is not None:
            labels = {text for table in tables for column in table.labels for text in texts_of(column)}
            trees.setdefault(names[place], []).append(read_hierarchy(source, labels, settings.encoding))
    for grouping in parse_groupings(settings.groupings):
        place = position(grouping.variable, names)
        if place is None:
            continue
        columns = [column for table in tables for column in table.labels if column.name == names[place]]
        real = set().union(*map(categories_of, columns)) - grouping.bands.keys()
        real |= {band for band, members in grouping.bands.items() if members == (band,)}
        labels_in_order = [text for text in dict.fromkeys(t for c in columns for t in texts_of(c)) if text in real]
        bands = grouping.bands_of(labels_in_order)
        tree = {band: tuple(itertools.compress(labels_in_order, bands == i)) for i, band in enumerate(grouping.bands)}
        tree = {band: () if below == (band,) else below for band, below in tree.items() if below}
        trees.setdefault(names[place], []).append(dict.fromkeys(labels_in_order, ()) | tree)
        text = f"{quoted(grouping.name)} groups {quoted(names[place])} into {listed(tree, 12)}."
        log.say(tables[0].name, Role.TREE, text, grouping.name, names[place])
        _check_bands(tables, grouping.name, names[place], tree)
    for table in tables:
        for name, own in table.hierarchies.items():
            if name in names:
                trees.setdefault(name, []).extend(own)
    return {name: own for name, own in trees.items() if own}


def _check_bands(tables: Sequence[Printed], name: str, variable: str, tree: Tree) -> None:
    for table in tables:
        place = position(name, [column.name for column in table.labels])
        strays = [] if place is None else sorted(categories_of(table.labels[place]) - tree.keys())
        if strays:
            raise InputError(
                f"{table.name} has {listed(strays)} in {quoted(name)}, but the bands of {quoted(variable)} are "
                f"{listed(tree, 12)}. In "
                + mention("groupings")
                + f", call each band as the table does: {strays[0]}=..."
            )


def check_options(tables: Sequence[Printed], settings: Settings) -> None:
    """Each table may lack a variable that an option names, but a name that none has is a mistake."""
    names = variable_names(tables)
    for wanted, _ in split_hierarchies(settings.hierarchies):
        find(as_text(wanted), names, mention("hierarchies") + ": the publication", "variable")
    for grouping in parse_groupings(settings.groupings):
        find(grouping.variable, names, mention("groupings") + ": the publication", "variable")
    every = list(dict.fromkeys([*names, *(column.name for table in tables for column in table.others)]))
    Totals.of(settings.totals, None).check([column for table in tables for column in table.labels])
    for pair in split_pairs(settings.nested, nested="CHILD=PARENT"):
        for name in pair:
            find(name.strip(), names, mention("nested") + ": the publication", "variable")
    ignored = [name for table in tables for name in table.ignored]
    for pattern in Options.of(settings).ignore:
        if not matches(pattern, ignored):
            measures = [name for table in tables for name in (table.measures.labels if table.measures else ())]
            ratios = [one.name for table in tables for one in table.ratios]
            raise not_found(mention("ignore") + ": the publication", "column", pattern, [*ratios, *every, *measures])
    for name, _ in split_pairs(settings.ratios):
        ratios = list(dict.fromkeys(one.name for table in tables for one in table.ratios))
        find(name, ratios, mention("ratios") + ": the publication", "column of ratios")
    labels = {folded(label) for table in tables if settings.parts for column in table.labels for label in column.labels}
    for name, _ in split_pairs(settings.parts, parts="SUM=A+B"):
        if labels.isdisjoint([folded(name), folded(name.partition(":")[2])]):
            raise not_found(mention("parts") + ": the publication", "label or column", name, sorted(labels))
    for setting in ("not_nested", "flat"):
        for name in split_names(getattr(settings, setting)) or ():
            find(name, every, mention(setting) + ": the publication", "variable")


def join_named_apart(
    tables: Sequence[Printed],
    ranges: Sequence[Ranges],
    trees: dict[str, list[Tree]],
    nested: Sequence[tuple[str, str]],
    denied: Sequence[str],
    given: Totals,
    log: Log,
) -> tuple[list[Printed], dict[str, Levels]]:
    """Link a table by state with one by district, where no table has both: by a stated tree, or by codes that nest."""
    tables, levels = list(tables), dict[str, Levels]()
    labels: dict[str, set[str]] = {}
    files: dict[str, set[int]] = {}
    for file, table in enumerate(tables if len(tables) > 1 else ()):
        for column in table.labels:
            labels.setdefault(column.name, set()).update(categories_of(column))
            files.setdefault(column.name, set()).add(file)
    for name, other in itertools.permutations(list(labels), 2):
        if not (labels.keys() >= {name, other} and labels[other] and files[name].isdisjoint(files[other])):
            continue
        if name in denied or other in denied:
            continue
        if name in trees:
            groups = {code for tree in trees[name] for code, below in tree.items() if below}
            codes = {code for tree in trees[name] for parent, below in tree.items() for code in (parent, *below)}
            if not (
                labels[other] <= codes and (labels[other] | labels[name]) & groups and labels[other] != labels[name]
            ):
                continue
        else:
            tree = _by_codes(labels[name], labels[other]) if other not in trees else None
            if tree is None or not ((name, other) in nested or _adds_up(tables, ranges, given, name, other, tree)):
                continue
            trees[name] = [tree]
        trees[name] += trees.pop(other, [])
        levels[name] = _with_level(levels.get(name, Levels((name,), {})), other, labels.pop(other), trees[name])
        first = tables[min(files[other])].name
        text = f"{quoted(other)} and {quoted(name)} are levels of one variable, so their tables are linked."
        log.say(first, Role.TREE, Note(text, Remedy("If they are not, add", not_nested=[other])), other, name)
        for file in files[other]:
            tables[file] = tables[file].renamed([name if c.name == other else c.name for c in tables[file].labels])
        files[name] |= files[other]
    for child, parent in nested:
        if labels.keys() >= {child, parent} and files[child].isdisjoint(files[parent]):
            raise InputError(
                f"No table has both {quoted(child)} and {quoted(parent)}, so nothing says which lies in which.",
                Remedy("List each with its parent in", hierarchies=Choose(f"{child}=FILE")),
            )
    return tables, levels


def _by_codes(children: set[str], parents: set[str]) -> Tree | None:
    if not 1 < len(parents) < len(children):
        return None
    lengths = sorted(set(map(len, parents)), reverse=True)
    tree: dict[str, list[str]] = {parent: [] for parent in sorted(parents)}
    for child in sorted(children):
        parent = next((child[:n] for n in lengths if n < len(child) and child[:n] in parents), None)
        if parent is None:
            return None
        tree[parent].append(child)
    return {parent: tuple(below) for parent, below in tree.items()} if all(tree.values()) else None


def _adds_up(
    tables: Sequence[Printed], ranges: Sequence[Ranges], given: Totals, child: str, parent: str, tree: Tree
) -> bool:
    coded = Coded.of(tables, ranges, given)
    ends = []
    for name in (parent, child):
        margin = coded.margin(coded.having(name)[0], [name])
        found = zip(margin.keys[:, 0].tolist(), margin.lower, margin.upper, strict=True)
        ends.append({coded.labels[name][code]: (lower, upper) for code, lower, upper in found if code != SUMMED})
    sums = [code for code in tree if code in ends[0]]
    whole = np.array([ends[0][code] for code in sums]).reshape(-1, 2)
    added = np.array([np.sum([ends[1].get(part, (0, 0)) for part in tree[code]], axis=0) for code in sums]).reshape(
        -1, 2
    )
    fit = compare((whole[:, 0], whole[:, 1]), (added[:, 0], added[:, 1]), max(map(len, tree.values())))
    return fit.confirmed() or (fit.holds and not any(code.isdigit() for code in tree))


def _with_level(levels: Levels, column: str, labels: set[str], trees: Sequence[Tree]) -> Levels:
    """Show each code with its ancestor among these labels, where the labels are all groups."""
    below: dict[str, list[str]] = {}
    for tree in trees:
        for code, parts in tree.items():
            below.setdefault(code, []).extend(parts)
    if not any(below.get(label) for label in labels):
        return levels
    within: dict[str, str] = {}
    for label in sorted(labels):
        inside = [label]
        for code in inside:
            inside += [part for part in below.get(code, ()) if part not in within]
            within[code] = label
    nothing = (None,) * len(levels.columns)
    paths = {code: (label, *levels.paths.get(code, nothing)) for code, label in within.items()}
    paths |= {code: (None, *path) for code, path in levels.paths.items() if code not in paths}
    for code, path in paths.items():
        own = None if code in labels or code in path else code
        paths[code] = (*path[:-1], own)
    return Levels((column, *levels.columns), paths)


def with_stated_totals(table: Printed, trees: dict[str, list[Tree]]) -> Printed:
    """A hierarchy lists every category, so only its root or a label outside it can be the total."""
    totals = dict(table.totals)
    for column in table.labels:
        if column.name in trees and column.name not in totals:
            own = trees[column.name]
            inside = {child for tree in own for below in tree.values() for child in below}
            inside |= {code for tree in own for code, below in tree.items() if not below}
            totals[column.name] = tuple(t for t in map(as_text, column.labels) if t not in inside and is_total_word(t))
    own_trees = {column.name: tuple(trees[column.name]) for column in table.labels if column.name in trees}
    return replace(table, totals=totals, hierarchies=own_trees)
