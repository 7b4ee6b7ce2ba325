"""A witness as a CSV file, which can be audited again to see that it has the same margins."""

import numpy as np
import pandas as pd

from disclosure.findings import Findings
from disclosure.findings.keys import Cell
from disclosure.reports.wording import headings, inert
from disclosure.tables.variables import shown_nodes, shown_variables


def witness_csv(result: Findings, cell: Cell, side: str) -> bytes:
    table, unit = result.behind.witness_table(cell, side), result.rows.unit
    cells = np.argwhere(np.ones(table.shape, dtype=bool)) if table.cells is None else table.cells
    shown = shown_variables(result.variables)
    counts = table.counts.ravel()
    labels = [np.array([inert(label) for label in variable.labels], dtype=object) for variable in shown]
    columns = [texts[codes] for texts, codes in zip(labels, shown_nodes(result.variables, cells).T, strict=True)]
    columns.append(counts / unit if result.rows.amounts else counts)
    header = [inert(name) for name in headings(shown, ["amount" if result.rows.amounts else "count"])]
    return bytes(
        pd.DataFrame(dict(enumerate(columns))).to_csv(header=header, index=False, lineterminator="\n").encode()
    )
