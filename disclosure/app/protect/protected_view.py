"""A closer look at one safe release: what was done, and the tables as they would be published."""

import io
from collections.abc import Mapping

import pandas as pd
import streamlit as st

from disclosure.app.state.workspace import digest
from disclosure.app.widgets import display, downloads, names
from disclosure.phrases import counted
from disclosure.protection import Protected, Way

_MOST_ROWS = 500


def show(found: Mapping[Way, Protected]) -> None:
    titles = {names.WAYS[way][0]: way for way in found}
    with st.container(horizontal=True, vertical_alignment="center"):
        display.heading("A closer look")
        title = st.segmented_control(
            "Way",
            list(titles),
            default=next(iter(titles)),
            required=True,
            key=f"look {digest(titles)}",
            label_visibility="collapsed",
        )
    protected = found[titles[title or next(iter(titles))]]
    left, right = st.columns(2, gap="large")
    with left:
        display.bullets(protected.notes)
        if protected.way is Way.MARGINS:
            _selection(protected)
        name = f"confidential-{protected.way}.zip"
        downloads.button("Confidential record", name, lambda: downloads.zipped(protected.confidential))
        display.aside("The true values, and the audit of this release. Keep it, and never publish it.")
    with right:
        _tables(protected)


def _selection(protected: Protected) -> None:
    blame = protected.findings_by_margin
    if blame["alone"].any() or blame["added"].any():
        rows = [(margin, f"{alone:,}", f"{added:,}") for margin, alone, added in blame.itertuples(index=False)]
        display.figures(rows, ("Table asked for", "Findings by itself", "Findings it adds"), wide=0)
    if len(alternatives := protected.alternatives) > 1:
        option = " (if you allow it, under Options)"
        releases = [
            ("; ".join(filter(None, (margins, merged))) + option * (not allowed), f"{share:.0%}")
            for margins, merged, share, allowed in alternatives.head(10).itertuples(index=False)
        ]
        display.figures(releases, ("Safe choices of tables", "Information kept"), wide=0)


def _tables(protected: Protected) -> None:
    tables = protected.files.tables
    name = st.selectbox(f"{counted(len(tables), 'table')} to publish", list(tables), key=f"file {digest([*tables])}")
    head = pd.read_csv(io.BytesIO(tables[name]), dtype=str, keep_default_na=False, nrows=_MOST_ROWS)
    st.dataframe(head, hide_index=True, row_height=31)
    if len(head) == _MOST_ROWS:
        display.aside(f"The first {_MOST_ROWS} rows.")
