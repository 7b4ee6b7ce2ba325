"""Flags that stand beside figures, such as JSON-stat's status and SDMX's OBS_STATUS."""

import re
from dataclasses import replace

import numpy as np

from disclosure.readers.layouts.printed import Printed
from disclosure.readers.text.columns import Column


def with_flags(printed: Printed, flags: Column, plain: tuple[str, ...] = ()) -> Printed:
    """Let a flag be the mark of a figure that is missing. Beside a number it hides nothing unless a mark says so.

    The `plain` flags say that there is nothing to remark.
    """
    values = printed.values
    assert values is not None
    # A flag such as 3 must not pass for the figure.
    marks = flags.relabel(lambda flag: "" if flag in plain else f"flag {flag}" if re.search(r"\d", flag) else flag)
    missing = values.rows_with(["", "NaN"]) & ~marks.rows_with([""])
    codes = np.where(missing, len(values.labels) + marks.codes, values.codes)
    values = replace(values, codes=codes, labels=[*values.labels, *marks.labels]).relabel(str)
    others = (*(column for column in printed.others if column is not flags), flags)
    if printed.flags is not None:
        marks = printed.flags.where_blank(marks)
    return replace(printed, values=values, others=others, flags=marks)
