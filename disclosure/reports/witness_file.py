"""A witness as a CSV file, which can be audited again to see that it has the same margins."""

from disclosure.auditing import Result
from disclosure.auditing.keys import Cell
from disclosure.reports.wording import headings, inert


def witness_csv(result: Result, cell: Cell, side: str) -> bytes:
    witness = result.witness(cell, side)
    table = witness.rename(index=inert).rename_axis(index=[None] * witness.index.nlevels).reset_index()
    table.columns = [inert(name) for name in headings(result.variables, [str(witness.name)])]
    return bytes(table.to_csv(index=False, lineterminator="\n").encode())
