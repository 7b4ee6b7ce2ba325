"""A witness as a CSV file, which can be audited again to see that it has the same margins."""

import numpy as np
import pandas as pd

from disclosure.findings import Findings
from disclosure.findings.keys import Cell
from disclosure.reports.wording import headings, inert


def witness_csv(result: Findings, cell: Cell, side: str) -> bytes:
    witness = result.behind.witness(cell, side)
    table = result.behind.witness_table(cell, side)
    places = np.unravel_index(np.arange(len(witness)), table.shape) if table.cells is None else table.cells.T
    labels = [np.array([inert(label) for label in variable.categories], dtype=object) for variable in result.variables]
    columns = [*(texts[codes] for texts, codes in zip(labels, places, strict=True)), witness.to_numpy()]
    header = [inert(name) for name in headings(result.variables, [str(witness.name)])]
    return bytes(
        pd.DataFrame(dict(enumerate(columns))).to_csv(header=header, index=False, lineterminator="\n").encode()
    )
