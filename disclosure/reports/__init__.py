"""A result as a summary and as files. Knows nothing of screens."""

from disclosure.reports.files import check_output, write_atomically
from disclosure.reports.formats import FORMATS, as_bytes, check_outputs, save
from disclosure.reports.json_file import read_json
from disclosure.reports.shareable import save_shareable, shareable_summary
from disclosure.reports.summary import Listing, Summary, summarize
from disclosure.reports.text import as_html, as_text

__all__ = [
    "FORMATS",
    "Listing",
    "Summary",
    "as_bytes",
    "as_html",
    "as_text",
    "check_output",
    "check_outputs",
    "read_json",
    "save",
    "save_shareable",
    "shareable_summary",
    "summarize",
    "write_atomically",
]
