"""The user's table with the findings drawn on it: one model for the HTML report, the workbook and the app.

    picture = picture_of(result)
    spot = picture.opening()                       # the worst finding
    markup = as_html(picture, [picture.around(spot)], reasons=[reasons_for(picture, spot)], selected=spot, live=True)

`style()` and `script()` go with the markup. `COMPONENT` ends the script as a Streamlit component.
"""

from disclosure.reports.picture.arranging import picture_of
from disclosure.reports.picture.cells import Cell
from disclosure.reports.picture.looks import Look, Status
from disclosure.reports.picture.markup import COMPONENT, as_html, script, style
from disclosure.reports.picture.model import Picture, Spot, Window
from disclosure.reports.picture.printing import Printing
from disclosure.reports.picture.reasons import Reasons, reasons_for

__all__ = [
    "COMPONENT",
    "Cell",
    "Look",
    "Picture",
    "Printing",
    "Reasons",
    "Spot",
    "Status",
    "Window",
    "as_html",
    "picture_of",
    "reasons_for",
    "script",
    "style",
]
