"""The audit of a draft: as it is meant, while it is being made, and at last from the bytes of its files."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from disclosure.auditing import Result, Settings, audit_release
from disclosure.auditing.hints import Hints
from disclosure.auditing.run import disclosed_groups
from disclosure.bounds import Control
from disclosure.errors import CHOOSE, CheckError, InputError, Remedy
from disclosure.findings import Decision
from disclosure.phrases import quoted
from disclosure.protection.draft import Draft
from disclosure.protection.outsider import is_informed, prior_knowledge
from disclosure.protection.public_files import (
    PublicFiles,
    file_headings,
    has_percentages,
    printed_columns,
    public_files,
    spelt,
    spelt_out,
)
from disclosure.protection.refusals import Impossible
from disclosure.protection.request import Request
from disclosure.readers import Upload, read_publication
from disclosure.readers.pages.labels import Signs, plain_texts
from disclosure.readers.text.columns import as_text
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows, locate
from disclosure.tables.publication import Kind, Origins, Protection, Publication, Subject
from disclosure.tables.release import INFINITY, Figures, Ratios, Release, values_at
from disclosure.tables.tiers import find_node, sides
from disclosure.tables.variables import Variable, in_columns, shown_nodes, shown_variables

_QUICK_FIGURES = 1_000


class _Misread(InputError):
    """A reader finds other variables or labels in the public files than were meant."""


def rules_of(request: Request) -> Settings:
    """Return the settings for audits inside a search. Protection levels travel with the figures instead."""
    given = request.settings
    counts = request.decimals is None
    return Settings(
        threshold=given.threshold if counts else None,
        only_small=given.only_small and counts,
        sensitive=given.sensitive,
        small_sums=(given.small_sums or given.overlap is not None) and counts,
        verdicts_only=True,
    )


def _rules_for(draft: Draft, hints: Hints | None) -> Settings:
    """A pattern, which comes with its moves, must also leave no small sum to an informed outsider."""
    rules = rules_of(draft.request)
    informed = hints is not None and is_informed(draft) and draft.request.decimals is None
    return replace(rules, small_sums=rules.small_sums or informed)


def has_quick_bounds(variables: Sequence[Variable]) -> bool:
    """Exact bounds have plainer reasons than those that just settle a verdict. A small two-way table affords them."""
    return len(variables) <= 2 and math.prod(len(variable.labels) for variable in variables) <= _QUICK_FIGURES


def audit_draft(draft: Draft, control: Control, hints: Hints | None = None, *, exact: bool = False) -> Result:
    """Raises `Stopped` rather than return a verdict that the time left open."""
    rules = replace(_rules_for(draft, hints), verdicts_only=not exact)
    return _audit(draft, draft.figures(), rules, control, (), hints)


def audit_files(draft: Draft, files: PublicFiles, control: Control, hints: Hints | None = None) -> Result:
    """Audit what an outsider reads in the files, once that is shown to be what was meant."""
    hierarchies: dict[str, list[Upload]] = {}
    for file, (name, data) in files.hierarchies.items():
        hierarchies.setdefault(name, []).append(Upload(file, data))
    uploads = [Upload(name, data) for name, data in files.tables.items()]
    names = file_headings(draft.variables)
    printed = [names[column] for column in printed_columns(draft)]
    try:
        # What the labels or the figures suggest by chance, such as a0 as the parent of a1, is not what is printed.
        stated = replace(Settings(**files.reading), hierarchies=hierarchies, flat=printed)
        read = read_publication(uploads, stated)
    except InputError as error:
        raise _Misread(
            "The protected files would not read back, so rename the label at fault. " + error.message
        ) from None
    given = draft.request.settings
    settings = replace(_rules_for(draft, hints), engine=given.engine, layer=given.layer, cross_check=given.cross_check)
    settings = replace(settings, verdicts_only=not draft.request.choices.exact_bounds)
    figures = _same_figures(draft, read)
    return _audit(draft, figures, settings, control, files.notes, hints, _same_ratios(draft, read.release))


def _audit(
    draft: Draft,
    figures: Figures,
    settings: Settings,
    control: Control,
    notes: tuple[str, ...],
    hints: Hints | None,
    ratios: Ratios | None = None,
) -> Result:
    """The true table only spares the search for a first table that fits. The bounds rest on the figures alone."""
    control.check()
    request = draft.request
    subject = _subject(draft, figures, notes, ratios)
    result = audit_release(subject, settings, control, inputs=request.inputs, hints=hints)
    if request.sensitive:  # an outsider cannot tell which hidden groups are empty
        work = result.behind
        blind = replace(work.encoding.release, truth=None)
        groups = disclosed_groups(blind, request.sensitive, work.encoding, work.ledger, result.rows)
        result = replace(result, groups=groups)
    if result.decision is not Decision.SAFE:
        control.check()
    return result


def _subject(draft: Draft, figures: Figures, notes: tuple[str, ...], ratios: Ratios | None) -> Subject:
    request, table = draft.request, draft.request.table
    # Inner cells that lie behind the cliques would make the audit take on the whole cube.
    held = draft.printed | draft.cliques.whole
    noisy = draft.noise is not None
    release = Release(
        table.variables,
        figures[held],
        request.known if draft.base is not None or noisy else prior_knowledge(draft),
        table.counts.ravel(),
        decimals=request.decimals,
        notes=(*table.notes, *notes),
        occupied=table.cells,
        account=table.account,
        gaps=draft.gaps(),
        ratios=ratios,
    )
    if figures.exact.all() and not noisy and ratios is None and request.decimals is None and _only_margins(draft):
        return replace(release, figures=figures[np.concatenate(list(draft.sheets.values()))], margins=request.family)
    kinds = np.where(draft.hidden, Kind.HIDDEN, np.where(figures.exact, Kind.EXACT, Kind.ROUNDED)).astype(np.int8)
    # A cell that no table prints stands in no file, so it is not held to the width of the rounded figures there.
    origins = replace(Origins.in_memory(int(held.sum())), files=("", ""), file=(~draft.printed[held]).astype(np.int64))
    levels = Protection(*draft.levels[:, held]) if draft.levels.any() else None
    return Publication(release, kinds[held], origins, draft.values[held], draft.primary[held], levels, noisy=noisy)


def _only_margins(draft: Draft) -> bool:
    sizes = (math.prod(map(len, sides(draft.variables, margin))) for margin in draft.sheets)
    return all(len(rows) == size for rows, size in zip(draft.sheets.values(), sizes, strict=True))


def _same_figures(draft: Draft, publication: Publication) -> Figures:
    """Return the draft's figures if they are those that were read, and refuse files that say anything else."""
    read = publication.release
    nested = any(variable.tiers for variable in draft.variables)
    # No row is written for a school in another district than its own.
    figures = read.figures[publication.kinds != Kind.ABSENT] if nested else read.figures
    scale = 10 ** ((draft.request.decimals or 0) - (read.decimals or 0))  # files drop zeros after the decimal point
    found = Figures(
        _meant_nodes(draft.variables, read.variables, figures.nodes),
        figures.lower * scale,
        figures.upper * np.where(figures.upper < INFINITY, scale, 1),
    )
    meant = draft.figures()
    both = Figures.join([found, meant[draft.printed]])
    ends = [pd.factorize(end)[0] for end in (both.lower, both.upper)]
    _, places = distinct_rows(np.column_stack([_finest(draft.variables, both.nodes), *ends]))
    in_files, in_draft = (np.bincount(own, minlength=len(both)) > 0 for own in np.split(places, [len(found)]))
    if not np.array_equal(in_files, in_draft):
        raise CheckError("The protected files do not read back with the figures that were written.")
    return meant


def _finest(variables: Sequence[Variable], nodes: Integers) -> Integers:
    """Put its one category for each group that has no other. A reader takes `York,York` and `York` as one figure."""
    nodes = nodes.copy()
    for axis, variable in enumerate(variables):
        if variable.tiers:
            starts, categories = variable.members
            finest = np.where(np.diff(starts) == 1, categories[starts[:-1]], np.arange(variable.total + 1))
            nodes[:, axis] = finest[nodes[:, axis]]
    return nodes


def _same_ratios(draft: Draft, read: Release) -> Ratios | None:
    """Return the percentages that were read, on the draft's variables. Each that was written must be among them."""
    shares, ratios = draft.percentages, read.ratios
    if shares is None:
        return None
    rows = np.concatenate([rows for margin, rows in draft.sheets.items() if has_percentages(draft, margin)])
    written = rows[~shares.hidden[rows] & (shares.wholes[rows] > 0)]
    parts = wholes = draft.nodes[:0]
    fault = CheckError("The protected files do not read back with the percentages that were written.")
    if ratios is not None:
        if len(shown_variables(read.variables)) != len(draft.request.columns):
            raise fault
        parts, wholes = (_meant_nodes(draft.variables, read.variables, own) for own in (ratios.parts, ratios.wholes))
        part, whole = (values_at(draft.request.table, own).astype(float) for own in (parts, wholes))
        if ((ratios.lower * whole > ratios.scale * part) | (ratios.scale * part > ratios.upper * whole)).any():
            raise fault
    figures = _finest(draft.variables, draft.nodes)
    found, written = locate(_finest(draft.variables, parts), figures), locate(figures[written], figures)
    # Beside amounts, a reader passes over a percentage that follows from two printed figures.
    passed_over = draft.request.decimals is not None and not draft.request.choices.no_totals
    if not np.isin(found, written).all() or not (passed_over or np.isin(written, found).all()):
        raise fault
    return None if ratios is None else replace(ratios, parts=parts, wholes=wholes)


def _meant_nodes(meant: tuple[Variable, ...], read: tuple[Variable, ...], nodes: Integers) -> Integers:
    """Match the two sets of variables column by column, so that it does not matter which nestings the reader saw."""
    names = file_headings(meant)
    columns = [(column, own) for _, column, own in in_columns(read)]
    by_name = {column.name: place for place, (column, _) in enumerate(columns)}
    if sorted(by_name) != sorted(names):
        raise _Misread(f"The variables {quoted(', '.join(names))} would not read back as they are. Rename them.")
    nodes = shown_nodes(read, nodes)
    labels = {
        column.name: _same_nodes(column, own, *columns[by_name[name]])[nodes[:, by_name[name]]]
        for (_, column, own), name in zip(in_columns(meant), names, strict=True)
    }
    return np.stack([_node_of(v, [labels[column.name] for column, _ in v.columns]) for v in meant], axis=1)


def _node_of(variable: Variable, columns: list[Integers]) -> Integers:
    if not variable.tiers:
        return columns[0]
    rows, places = distinct_rows(np.stack(columns, axis=1))
    nodes = locate(rows, np.stack([own for _, own in variable.columns], axis=1))
    for row in np.flatnonzero(nodes < 0).tolist():
        nodes[row] = find_node(variable, dict(enumerate(rows[row].tolist())))
    return nodes[places]


def _same_nodes(meant: Variable, meant_shown: Integers, read: Variable, read_shown: Integers) -> Integers:
    """Return the node meant for each node that was read. Groups that stand in another column are not compared."""
    texts = spelt(meant)
    own = np.unique(meant_shown).tolist()
    index = {texts[node]: node for node in own if node != meant.total}
    # A reader drops line breaks and the signs of footnotes. Should two labels then be one, the sizes differ.
    plain = {form: index[text] for text, form in plain_texts(index, Signs()).items()} | index
    nodes = np.array([*(_named_node(as_text(label), plain) for label in read.labels[:-1]), meant.total])
    # Where the grand total is hidden, a reader may give each table a total of its own, which still covers everybody.
    wholes = [node for node in range(read.size, read.total) if nodes[node] < 0 and len(read.below(node)) == read.size]
    nodes[wholes] = meant.total
    shown = np.setdiff1d(read_shown, wholes)
    same = read.size == meant.size and sorted(nodes[shown].tolist()) == own
    groups = shown[(shown >= read.size) & (shown < read.total)]
    if not same or any(sorted(nodes[read.below(node)]) != sorted(meant.below(nodes[node])) for node in groups):
        lost = next((text for text, node in index.items() if node not in nodes), list(index)[-1])
        raise _Misread(f"The label {quoted(lost)} of {quoted(meant.name)} would not read back as it is. Rename it.")
    return nodes


def _named_node(label: str, nodes: dict[str, int]) -> int:
    """Where district 1 lies in region 1, a reader tells the two apart by writing the district as `1 / 1`."""
    while label not in nodes and " / " in label:
        label = label.partition(" / ")[2]
    return nodes.get(label, -1)


def audited_files(draft: Draft, control: Control, hints: Hints | None = None) -> tuple[PublicFiles, Result]:
    if control.progress is not None:
        control.progress("Auditing the public files", 0, 0)
    files = public_files(draft)
    try:
        return files, audit_files(draft, files, control, hints)
    except _Misread:
        files = spelt_out(draft, files)
    return files, audit_files(draft, files, control, hints)


def passed_files(draft: Draft, control: Control, hints: Hints | None = None) -> tuple[PublicFiles, Result]:
    files, audit = audited_files(draft, control, hints)
    if audit.decision is Decision.UNDECIDED:
        raise Impossible("The audit of the protected files left figures undecided, so there is no release.")
    if audit.decision is not Decision.SAFE and draft.step is not None:
        cause = "A hidden amount would be known as closely as a rounded one."
        raise Impossible(cause, Remedy("Give a smaller", round_to=CHOOSE), Remedy("or", sliding_protection=CHOOSE))
    if audit.decision is not Decision.SAFE:
        raise CheckError("The protected files failed their audit.")
    return files, audit
