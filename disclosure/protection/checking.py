"""The audit of a draft: as it is meant, while it is being made, and at last from the bytes of its files."""

from dataclasses import replace

import numpy as np

from disclosure.auditing import Result, Settings, audit_release
from disclosure.bounds import UPPER, Control
from disclosure.errors import CheckError, InputError
from disclosure.findings import Decision
from disclosure.phrases import quoted
from disclosure.protection.draft import Draft
from disclosure.protection.public_files import PublicFiles, column_names, spelt
from disclosure.protection.request import Request
from disclosure.readers import Upload, read_publication
from disclosure.readers.text.columns import as_text
from disclosure.rules import find_groups
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Kind, Origins, Protection, Publication
from disclosure.tables.release import Figures, Release
from disclosure.tables.table import Integers, Variable


def rules_of(request: Request) -> Settings:
    """Return the settings for audits inside a search. Protection levels travel with the figures instead."""
    given = request.settings
    counts = request.decimals is None
    return Settings(
        threshold=given.threshold if counts else None,
        only_small=given.only_small and counts,
        sensitive=given.sensitive,
        verdicts_only=True,
    )


def audit_draft(draft: Draft, control: Control) -> Result:
    """Raises `Stopped` rather than return a verdict that the time left open."""
    return _audit(draft, draft.figures(), rules_of(draft.request), control, ())


def audit_files(draft: Draft, files: PublicFiles, control: Control) -> Result:
    """Audit what an outsider reads in the files, once that is shown to be what was meant."""
    hierarchies: dict[str, list[Upload]] = {}
    for file, (name, data) in files.hierarchies.items():
        hierarchies.setdefault(name, []).append(Upload(file, data))
    uploads = [Upload(name, data) for name, data in files.tables.items()]
    try:
        read = read_publication(uploads, Settings(hierarchies=hierarchies, **files.reading)).release
    except InputError as error:
        raise InputError(
            "The protected files would not read back, so rename the label at fault. " + error.message
        ) from None
    given = draft.request.settings
    settings = replace(rules_of(draft.request), engine=given.engine, layer=given.layer, cross_check=given.cross_check)
    settings = replace(settings, verdicts_only=not draft.request.choices.exact_bounds)
    return _audit(draft, _same_figures(draft, read), settings, control, files.notes)


def _audit(draft: Draft, figures: Figures, settings: Settings, control: Control, notes: tuple[str, ...]) -> Result:
    """The true table only spares the search for a first table that fits. The bounds rest on the figures alone."""
    control.check()
    request, table = draft.request, draft.request.table
    plain = not draft.hidden.any() and draft.base is None and len(figures) == _size_of_margins(request)
    release = Release(
        table.variables,
        figures,
        request.known,
        table.counts.ravel(),
        decimals=request.decimals,
        notes=(*table.notes, *notes),
    )
    kinds = np.where(draft.hidden, Kind.HIDDEN, Kind.EXACT if draft.base is None else Kind.ROUNDED).astype(np.int8)
    nowhere = np.zeros(len(figures), dtype=np.int64)
    origins = Origins(("The release",), ("",), nowhere, nowhere, nowhere)
    levels = Protection(*draft.levels) if draft.levels.any() else None
    if plain and request.decimals is None:
        in_order = figures[np.concatenate(list(draft.sheets.values()))]
        subject: Release | Publication = replace(release, figures=in_order, margins=request.family)
    else:
        subject = Publication(release, kinds, origins, draft.values, draft.primary, levels)
    result = audit_release(subject, settings, control, inputs=request.inputs)
    if request.sensitive:  # an outsider cannot tell which hidden groups are empty
        proved, attained = (ends[UPPER, : release.size] for ends in (result.rows.proved, result.rows.attained))
        result = replace(result, groups=find_groups(replace(release, truth=None), request.sensitive, proved, attained))
    if result.decision is not Decision.SAFE:
        control.check()
    return result


def _size_of_margins(request: Request) -> int:
    return sum(int(np.prod([request.table.counts.shape[axis] for axis in margin])) for margin in request.family)


def _same_figures(draft: Draft, read: Release) -> Figures:
    """Return the figures that were read, in the draft's order, or refuse files that say anything else."""
    by_name = {variable.name: axis for axis, variable in enumerate(read.variables)}
    names = column_names(draft.variables)
    if sorted(by_name) != sorted(names):
        raise InputError(f"The variables {quoted(', '.join(names))} would not read back as they are. Rename them.")
    columns = [
        _same_nodes(variable, read.variables[by_name[name]])[read.figures.nodes[:, by_name[name]]]
        for variable, name in zip(draft.variables, names, strict=True)
    ]
    places, meant, found = locate(np.stack(columns, axis=1), draft.nodes), draft.figures(), draft.figures()
    scale = 10 ** ((draft.request.decimals or 0) - (read.decimals or 0))  # files drop zeros after the decimal point
    found.lower[places] = read.figures.lower * scale
    found.upper[places] = read.figures.upper * np.where(draft.hidden[places], 1, scale)
    complete = np.array_equal(np.unique(places), np.flatnonzero(draft.printed))
    if not (complete and np.array_equal(found.lower, meant.lower) and np.array_equal(found.upper, meant.upper)):
        raise CheckError("The protected files do not read back with the figures that were written.")
    return found


def _same_nodes(meant: Variable, read: Variable) -> Integers:
    """Return the node meant for each node that was read."""
    texts = spelt(meant)[:-1]
    index = {text: node for node, text in enumerate(texts)}
    nodes = np.array([*(index.get(as_text(label), -1) for label in read.labels[:-1]), meant.total])
    same = read.size == meant.size and np.array_equal(np.sort(nodes), np.arange(meant.total + 1))
    if not same or any(
        sorted(nodes[list(below)]) != sorted(meant.groups.get(str(meant.labels[node]), ()))
        for below, node in zip(read.groups.values(), nodes[read.size :], strict=False)
    ):
        lost = next((text for node, text in enumerate(texts) if node not in nodes), texts[-1])
        raise InputError(f"The label {quoted(lost)} of {quoted(meant.name)} would not read back as it is. Rename it.")
    return nodes
