"""Flags that stand beside figures, such as JSON-stat's status and SDMX's OBS_STATUS."""

from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column


def with_flags(printed: Printed, flags: Column, plain: tuple[str, ...] = ()) -> Printed:
    """Let a flag be the mark of a figure that is missing. Beside a number it hides nothing unless `status` says so.

    The `plain` flags say that there is nothing to remark.
    """
    values = printed.values
    assert values is not None
    missing = values.rows_with(["", "NaN"]) & ~flags.rows_with(["", *plain])
    codes = np.where(missing, len(values.labels) + flags.codes, values.codes)
    # A flag such as 3 must not pass for the figure.
    marks = [f"flag {flag}" if any(map(str.isdigit, flag)) else flag for flag in flags.labels]
    values = replace(values, codes=codes, labels=[*values.labels, *marks]).relabel(str)
    printed = replace(printed, values=values, others=(*(c for c in printed.others if c is not flags), flags))
    if beside := [flag for flag in flags.take(~missing).used().labels if flag and flag not in plain]:
        way = Remedy("Only", "hides those", status=CHOOSE)
        return printed.noting(Note(f"{quoted(flags.name)} is {listed(beside)} beside some numbers.", way))
    return printed
