"""Files and frames to tables and publications. Knows nothing of solvers.

Every source first becomes a `Printed` table (see `formats`), which is then counted or linked with others.
"""

from disclosure.readers.counts import read_table
from disclosure.readers.jj_writing import write_jj
from disclosure.readers.known import read_known
from disclosure.readers.marks import UnknownMarkError
from disclosure.readers.previews import Preview, preview
from disclosure.readers.published import read_publication
from disclosure.readers.rounding import PRESETS
from disclosure.readers.signatures import described_format
from disclosure.readers.sources import Upload

__all__ = [
    "PRESETS",
    "Preview",
    "UnknownMarkError",
    "Upload",
    "described_format",
    "preview",
    "read_known",
    "read_publication",
    "read_table",
    "write_jj",
]
