"""Trees that an outline suggests: indentation, a column that gives each row's level, or codes that nest."""

import copy
import re
from collections.abc import Iterator, Sequence

from disclosure.readers.proposals.forest import Cue, Doubt, Forest
from disclosure.readers.proposals.lines import BEYOND_CHANCE, WITH_CUE, Fit
from disclosure.readers.proposals.words import by_words, cued

Families = dict[int, list[int]]

_OF_WHICH = re.compile(r"\W*(of which|of whom|thereof|darunter|davon|dont|waarvan|varav|heraf)\b", re.IGNORECASE)
_CODE = re.compile(r"(?=.*[0-9A-Z])[0-9A-Za-z][0-9A-Za-z._/*-]{0,15}|[-/*]{2,}")
_MOST_WAYS, _LONGEST_RUN = 4, 500
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_SPAN = re.compile(r"([0-9]{2})-([0-9]{2})")


def by_indent(forest: Forest, owner: int) -> None:
    _by_depth(forest, owner, Cue.INDENT)


def by_parents(forest: Forest, owner: int) -> None:
    """Each row names the row that it is a part of."""
    siblings = set(forest.below[owner]) if forest.parents else set()
    families: Families = {}
    for label, parent in forest.parents.items():
        if label in siblings and parent in siblings and forest.is_free(parent):
            families.setdefault(parent, []).append(label)
    for parent in _inner_first(families):
        fit = forest.lines.test(parent, families[parent])
        whole = fit.holds or fit.confirmed()
        if whole or fit.within:
            forest.adopt(owner, [(parent, families[parent])], Cue.PARENT, rest=not whole)
        else:
            forest.doubts.append(Doubt(parent, Cue.PARENT, tuple(families[parent])))


def by_level(forest: Forest, owner: int) -> None:
    """Each row stands beside its parts, or each level is listed after the last, in the same order."""
    _by_depth(forest, owner, Cue.LEVEL)
    for depths in (depths for cue, depths in forest.depths if cue == Cue.LEVEL):
        for depth in sorted({depths[label] for label in forest.below[owner]}, reverse=True):
            parents = [label for label in forest.below[owner] if depths[label] == depth - 1]
            parts = [label for label in forest.below[owner] if depths[label] == depth]
            runs = _dealt(forest, parents, parts) if parents and all(map(forest.is_free, parents)) else None
            if runs is not None:
                forest.adopt(owner, list(zip(parents, runs, strict=True)), Cue.LEVEL)


def _dealt(forest: Forest, parents: list[int], parts: list[int]) -> list[list[int]] | None:
    """Cut the parts into one run for each parent, in the way that the figures confirm best."""
    ways: dict[int, tuple[float, list[list[int]]]] = {0: (0.0, [])}  # by the number of parts dealt
    for parent in parents:
        longer: dict[int, tuple[float, list[list[int]]]] = {}
        for start, (chance, runs) in sorted(ways.items(), key=lambda way: way[1][0])[:_MOST_WAYS]:
            ends = [len(parts)] if parent == parents[-1] else range(start + 1, min(len(parts), start + _LONGEST_RUN))
            for end in (end for end in ends if end > start):
                fit = forest.lines.test(parent, parts[start:end])
                if (fit.holds or fit.confirmed()) and chance + fit.chance < longer.get(end, (1.0,))[0]:
                    longer[end] = chance + fit.chance, [*runs, parts[start:end]]
                if fit.over > fit.slight:
                    break
        ways = longer
    chance, runs = ways.get(len(parts), (0.0, []))
    return runs if runs and (chance < WITH_CUE or len(parents) == 1) else None


def _by_depth(forest: Forest, owner: int, cue: Cue) -> None:
    """A row is the sum of the deeper rows that follow it, or of those before it. They may be only some of its parts."""
    for depths in (depths for kind, depths in forest.depths if kind == cue):
        labels = forest.below[owner]
        readings = [_families(order, depths) for order in (labels, labels[::-1])]
        readings = [{p: sorted(parts) for p, parts in one.items() if forest.is_free(p)} for one in readings]
        scored = [(one, _fits(forest, one)) for one in readings if one]
        if not scored:
            continue
        families, fits = min(scored, key=lambda pair: _rank(*pair))
        whole = {p: parts for p, parts in families.items() if fits[p].holds or fits[p].confirmed()}
        # "Of which" promises only some of the parts, so a sum that merely allows it shows nothing.
        some = {p for p, parts in whole.items() if _OF_WHICH.match(forest.names[0][parts[0]])}
        whole = {p: parts for p, parts in whole.items() if p not in some or fits[p].confirmed()}
        partial = {p for p in families.keys() - whole.keys() if fits[p].within and cue == Cue.INDENT}
        stray = _parts_of_named_sums(forest, owner) if partial else []
        families = {
            p: parts for p, parts in families.items() if p not in partial or not any({p, *parts} <= s for s in stray)
        }
        childless = {depths[label] for label in labels if label not in families} & {depths[p] for p in families}
        if cue == Cue.LEVEL and (len(whole) < 0.8 * len(families) or (childless and len(families) < 4)):
            # The rows do not stand in the order of their tree.
            continue
        for parent in _inner_first(families):
            if parent in whole or parent in partial:
                forest.adopt(owner, [(parent, families[parent])], cue, rest=parent in partial)
            elif cue == Cue.INDENT:
                forest.doubts.append(Doubt(parent, cue, tuple(families[parent])))


def _parts_of_named_sums(forest: Forest, owner: int) -> list[set[int]]:
    """Rows that add up side by side to a subtotal do not lie within one another: a stray space indents them."""
    if not cued(forest, forest.below[owner]):
        return []
    trial = copy.deepcopy(forest)
    by_words(trial, owner)
    return [set(one.parts) for one in trial.sums[len(forest.sums) :] if one.fit.holds and one.fit.confirmed()]


def by_of_which(forest: Forest, owner: int) -> None:
    """A row that begins with "of which" lies within the last row that does not."""
    names = forest.names[0]
    depths = {label: int(bool(_OF_WHICH.match(names[label]))) for label in forest.below[owner]}
    for parent, parts in _families(forest.below[owner], depths).items():
        fit = forest.lines.test(parent, parts)
        if forest.is_free(parent) and fit.within:
            # German tables keep "davon" for a complete list, and say "darunter" otherwise.
            complete = fit.confirmed() or (len(parts) > 1 and names[parts[0]].casefold().startswith("davon"))
            forest.adopt(owner, [(parent, parts)], Cue.WORDS, rest=not (fit.holds and complete))


def by_codes(forest: Forest, owner: int) -> None:
    """A code is the sum of the codes that begin with it, once padding is dropped.

    Ages 10 and 11 look like parts of age 1, and c1 and c2 like parts of c0, so digits that continue digits, or that
    replace a zero, need figures that confirm them.
    """
    labels = forest.below[owner]
    for names in forest.names:
        if (
            len(labels) < 3
            or sum(not _CODE.fullmatch(names[label]) for label in labels[:50]) > 1 + len(labels[:50]) // 5
        ):
            continue
        best: tuple[float, Families] | None = None
        for stems in _stems({label: names[label] for label in labels if _CODE.fullmatch(names[label])}):
            for families in _by_beginning(stems):
                free = {parent: parts for parent, parts in families.items() if forest.is_free(parent)}
                adopted = _tested(forest, free, stems, names)
                if adopted is not None and (best is None or adopted[0] < best[0]):
                    best = adopted
        if best is not None:
            forest.adopt(owner, [(parent, best[1][parent]) for parent in _inner_first(best[1])], Cue.CODES)
            return


def _tested(
    forest: Forest, families: Families, stems: dict[int, str], codes: list[str]
) -> tuple[float, Families] | None:
    """Judge the cue as a whole, and return its chance and the families that the figures allow."""
    sample = dict(list(families.items())[:12])
    if sum(not (fit.holds or fit.confirmed()) for fit in _fits(forest, sample).values()) * 2 > len(sample):
        return None
    fits = _fits(forest, families)
    good = {
        p: parts
        for p, parts in families.items()
        if fits[p].holds or fits[p].slight == fits[p].misses or fits[p].confirmed()
    }
    fit = sum((fits[parent] for parent in good), Fit())
    digits = any(
        stems[p][-1:].isdigit() and stems[parts[0]][len(stems[p]) :][:1].isdigit() for p, parts in good.items()
    )
    zeros = {parent: codes[parent][len(stems[parent]) :].count("0") for parent in good}
    if len(good) == len(families) and fit.holds:
        counts_from_zero = list(zeros.values()) == [1] and not digits
        needed = BEYOND_CHANCE if counts_from_zero else WITH_CUE
        adopted = bool(good) and (not (digits or any(zeros.values())) or fit.chance < needed)
        if not adopted:
            forest.doubts += [Doubt(p, Cue.CODES, tuple(good[p]), fits=True) for p in good if zeros[p] > 1]
    else:
        adopted = fit.confirmed(BEYOND_CHANCE) and 2 * len(good) >= len(families)
    return (fit.chance - len(good), good) if adopted else None


def _stems(codes: dict[int, str]) -> Iterator[dict[int, str]]:
    """Yield the codes without their padding, and then without trailing zeros too."""
    stems = {label: code.rstrip("-/*._") for label, code in codes.items()}
    if len(set(map(len, stems.values()))) > 1:
        yield stems
    if all(map(_YEAR.fullmatch, codes.values())):
        return  # 2021 is no part of 2020, however close its figures
    if len(set(map(len, codes.values()))) == 1 and any(stem.endswith("0") for stem in stems.values()):
        yield {label: stem.rstrip("0.") for label, stem in stems.items()}
        yield {label: re.sub("(00)+$", "", stem) for label, stem in stems.items()}


def _by_beginning(stems: dict[int, str]) -> Iterator[Families]:
    """Yield the tree of beginnings, and then one in which a code without a parent joins the shorter one above it."""
    owners = {stem: label for label, stem in stems.items()}
    spans = {label: found for label, stem in stems.items() if "-" in stem and (found := _SPAN.fullmatch(stem))}
    for label, span in spans.items():
        owners |= {str(code): label for code in range(int(span[1]), int(span[2]) + 1) if str(code) not in owners}
    lengths = sorted(set(map(len, owners)), reverse=True)
    families: Families = {}
    strays: Families = {}
    last = None
    for label, stem in stems.items():
        parent = None if label in spans else _owner_of_beginning(stem, owners, lengths)
        if parent is not None:
            families.setdefault(parent, []).append(label)
        if parent is None or not stems[parent]:
            if last is not None and len(stem) > len(stems[last]) > 0:
                strays.setdefault(last, []).append(label)
            else:
                last = label
    if families:
        yield families
    if families and strays:
        moved = {label for some in strays.values() for label in some}
        kept = {parent: [part for part in parts if part not in moved] for parent, parts in families.items()}
        joined = {parent: kept.get(parent, []) + strays.get(parent, []) for parent in kept | strays}
        yield {parent: parts for parent, parts in joined.items() if parts}


def _owner_of_beginning(stem: str, owners: dict[str, int], lengths: list[int]) -> int | None:
    for length in lengths:
        if length < len(stem) and stem[:length] in owners and not ("." in stem and _splits_number(stem, length)):
            return owners[stem[:length]]
    return None


def _splits_number(code: str, at: int) -> bool:
    """1.10 is no part of 1.1."""
    return at > 0 and "." in code[:at] and code.count(".") == code[:at].count(".") and len(code.split(".")[0]) == 1


def _families(order: Sequence[int], depths: Sequence[int] | dict[int, int]) -> Families:
    families: Families = {}
    above: list[int] = []
    for label in order:
        while above and depths[above[-1]] >= depths[label]:
            above.pop()
        if above:
            families.setdefault(above[-1], []).append(label)
        above.append(label)
    return families


def _fits(forest: Forest, families: Families) -> dict[int, Fit]:
    return {parent: forest.lines.test(parent, parts) for parent, parts in families.items()}


def _rank(families: Families, fits: dict[int, Fit]) -> tuple[int, int, int]:
    confirmed = sum(fit.confirmed() for fit in fits.values())
    return -confirmed, sum(not fit.within for fit in fits.values()), -sum(map(len, families.values()))


def _inner_first(families: Families) -> list[int]:
    parts = {part for some in families.values() for part in some}
    order = [parent for parent in families if parent not in parts]
    for parent in order:
        order += [part for part in families[parent] if part in families]
    return order[::-1]
