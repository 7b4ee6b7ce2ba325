"""Categories grouped into bands, by their starts or from a file. The bands take the variable's place in every table."""

import itertools
from collections.abc import Mapping, Sequence

import streamlit as st

from disclosure.app.state import session
from disclosure.app.state.steps import Data, Margins
from disclosure.app.state.workspace import File
from disclosure.app.widgets import display, fields
from disclosure.batch.projects import Project
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.structure.hierarchies import read_hierarchy
from disclosure.readers.text.columns import as_text
from disclosure.tables.variables import shown_variables

Bands = Mapping[str, Sequence[str]]
_MOST_OFFERED = 5_000


def show(data: Data, margins: Margins) -> None:
    variables = {one.name: list(map(as_text, one.categories)) for one in shown_variables(data.release.variables)}
    longest = sorted(variables, key=lambda name: -len(variables[name]))
    variable = st.selectbox("Group the categories of", longest, key="grouped")
    categories = variables[variable]

    def use(bands: Bands) -> None:
        session.edit(lambda project: grouped(project, variable, bands, margins, data.names))
        st.session_state["bands"] = False

    starts = st.multiselect("A new band starts at", categories[1:_MOST_OFFERED], key=f"starts {variable}")
    bands = from_starts(categories, starts)
    if starts:
        display.aside("; ".join(bands))
    st.button("Use these bands", "use bands", on_click=use, args=(bands,), disabled=not starts, type="primary")
    about = "A .hrc file, or a CSV file with a category and its group in each row."
    fields.inbox("Or upload a hierarchy", "grouping", lambda files: use(from_file(categories, files[0])), help=about)


def from_starts(categories: Sequence[str], starts: Sequence[str]) -> Bands:
    cuts = [0, *sorted(map(categories.index, starts)), len(categories)]
    runs = [categories[start:stop] for start, stop in itertools.pairwise(cuts)]
    labels = [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    # The greatest number in a band may be one person's, so bands of numbers are named by their starts alone.
    if len(runs) > 1 and all(map(str.isdecimal, categories)) and list(categories) == sorted(categories, key=int):
        firsts = [int(run[0]) for run in runs[1:]]
        inner = (f"{first} to {after - 1}" for first, after in itertools.pairwise(firsts))
        labels = [f"under {firsts[0]}", *inner, f"{firsts[-1]} or more"]
    return dict(zip(labels, runs, strict=True))


def from_file(categories: Sequence[str], file: File) -> Bands:
    """Each category goes to the group directly above it. One that the file lacks is left for the reader to refuse."""
    known = set(categories)
    bands = {group: [one for one in below if one in known] for group, below in read_hierarchy(file, known).items()}
    return {group: members for group, members in bands.items() if members}


def grouped(project: Project, variable: str, bands: Bands, margins: Margins, taken: Sequence[str]) -> Project:
    titles = (f"{variable} group{'' if number == 1 else f' {number}'}" for number in itertools.count(1))
    name = next(title for title in titles if title not in taken)
    groupings = {one.name: {one.variable: dict(one.bands)} for one in parse_groupings(project.settings.groupings)}
    groupings[name] = {variable: {label: tuple(members) for label, members in bands.items()}}
    coarser = (tuple(dict.fromkeys(name if one == variable else one for one in margin)) for margin in margins)
    return project.changed(groupings=groupings, margins=tuple(coarser), order=None)
