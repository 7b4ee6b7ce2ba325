"""The plotly figures of notebooks, the app and the reports.

A point that stands for a row has `[row]` as its `customdata`, and `cell_at` names that row. A figure that shows one
page of a long variable has the number of pages in `layout.meta["pages"]`. Pass `CONFIG` wherever a figure is drawn.
"""

from disclosure.reports.plots.figure import CONFIG, Figure
from disclosure.reports.plots.heat import heat_map
from disclosure.reports.plots.joint import polygon
from disclosure.reports.plots.ranges import intervals
from disclosure.reports.plots.slices import cell_at
from disclosure.reports.plots.spread import widths

__all__ = ["CONFIG", "Figure", "cell_at", "heat_map", "intervals", "polygon", "widths"]
