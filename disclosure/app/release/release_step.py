"""Step 2: the tables that would be published, and the rules."""

import streamlit as st

from disclosure.app.release import bands, margin_picker
from disclosure.app.state import session
from disclosure.app.state.steps import Data, Margins, Request, Step, go_to
from disclosure.app.widgets import display, fields, names
from disclosure.auditing.inputs import columns_needed
from disclosure.batch.projects import OF_CONTRIBUTIONS, Project
from disclosure.errors import InputError, Remedy
from disclosure.phrases import counted
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.text.columns import folded
from disclosure.rules import THRESHOLD
from disclosure.settings import OPTIONS, Topic
from disclosure.settings.values import split_hierarchies, split_names
from disclosure.tables.margins import named_family, split_margins
from disclosure.tables.publication import Publication

_LEVELS = ("lower_protection", "upper_protection", "sliding_protection")
_COMMON = ("threshold", "only_small", "small_sums", "sensitive")


def request_of(project: Project, data: Data) -> Request | None:
    """Return None while no table is ticked."""
    if data.published:
        return Request(data, project)
    margins = st.session_state["margins in force"] = margins_of(project, data)
    if not margins:
        return None
    return Request(data, _by_printed_variables(project.changed(order=None, margins=margins), data))


def _by_printed_variables(project: Project, data: Data) -> Project:
    """A variable that is in no table would split each cell into parts that are all in doubt, and so hide a finding."""
    settings = project.settings
    if data.whole or settings.known is not None:
        return project
    needed = [
        *columns_needed(split_margins(settings.margins or ()), settings),
        *(split_names(settings.sensitive) or ()),
        *(name for name, _ in split_hierarchies(settings.hierarchies)),
    ]
    bands = {grouping.name for grouping in parse_groupings(settings.groupings)}
    columns = [name for name in data.names if name not in bands]
    kept = [name for name in columns if folded(name) in set(map(folded, needed))]
    return project.changed(variables=kept) if 0 < len(kept) < len(columns) else project


def margins_of(project: Project, data: Data) -> Margins:
    """Until the user says otherwise, a table of two variables is published whole, and so is one that is laid out."""
    settings, variables = project.settings, data.names
    if settings.margins is None:
        usual = len(variables) if data.whole else min(2, len(variables))
        every = margin_picker.all_of(variables, usual if settings.order is None else settings.order)
        # A table of one map by the other would print the overlaps themselves.
        maps = set(split_names(settings.overlap) or ()) if settings.order is None else set()
        apart = tuple(margin for margin in every if not maps or not maps <= set(margin))
        return apart or margin_picker.all_of(variables, 1)
    try:
        family = named_family(split_margins(settings.margins), variables) if settings.margins else ()
    except InputError as refusal:
        raise InputError(refusal.cause.sentence, Remedy("To choose them anew, leave out", margins=None)) from None
    return tuple(tuple(variables[place] for place in margin) for margin in family)


def choose(margins: Margins) -> None:
    session.change(margins=margins, order=None)


def show(project: Project, data: Data) -> None:
    left, right = st.columns([2, 1], gap="large")
    with right:
        ready = request_of(project, data) is not None
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
            if not ready:
                display.notice(display.Tone.PLAIN, "Tick at least one table.")
            st.button(
                "Check it", "audit", type="primary", on_click=go_to, args=(Step.RESULT,), disabled=not ready, width=100
            )
        _rules(project, data)
    with left:
        if data.published:
            _published(project)
        else:
            _margins(project, data)


def _published(project: Project) -> None:
    display.heading("Everything in these files")
    display.say(
        "The check looks for small counts. It also combines every figure, as an outsider could, and finds how closely "
        "each hidden or rounded one can be worked out."
    )
    display.bullets(file.name for file in project.files)


def _margins(project: Project, data: Data) -> None:
    margins = margins_of(project, data)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        display.heading("Which tables would you publish?")
        with st.popover("Group categories", key="bands", on_change="rerun"):
            bands.show(data, margins)
    fields.in_force(["groupings"], "bands")
    if any(len(margin) > 1 for margin in margins):
        display.aside(f"{counted(len(margins), 'table')} chosen. Grey ticks are implied: anyone can add those up.")
    margin_picker.pick("margins", data.names, margins, choose)


def _rules(project: Project, data: Data) -> None:
    display.heading("Your rules")
    shown: list[str] = []
    if data.release.decimals is None:
        usual = (data.subject.threshold if isinstance(data.subject, Publication) else None) or THRESHOLD

        def keep(threshold: int) -> None:
            session.change(threshold=None if threshold == usual else threshold)

        st.number_input(
            names.setting("threshold"), 1, **fields.bound("threshold", project.settings.threshold or usual, keep)
        )
        fields.field("only_small")
        fields.field("small_sums")
        if data.release.relations is None:
            fields.field("sensitive", offered=data.names)
        shown += _COMMON
    else:
        for name in _LEVELS:
            fields.field(name, hint="None. Write 5, or 10%")
        shown += _LEVELS
    rules = [name for name, option in OPTIONS.items() if option.topic is Topic.RULES and name not in shown]
    fields.others([*rules, "time_limit", *(() if data.published else ["hierarchies"])], "rules", "Other rules")
    if not data.published:
        with st.expander("Amounts, weights and contributors", project.judges_contributions):
            fields.field("amount")
            fields.others(["dominance", "p_percent", *OF_CONTRIBUTIONS[1:]], "amounts", "Add a rule or a column")
