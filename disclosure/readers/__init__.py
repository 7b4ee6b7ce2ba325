"""Files and frames to tables and publications. Knows nothing of solvers.

Every source first becomes a `Printed` table (see `formats`), which is then counted or linked with others.
"""

from disclosure.readers.conventions.marks import UnknownMarkError
from disclosure.readers.conventions.presets import PRESETS
from disclosure.readers.counts import read_table
from disclosure.readers.formats.jj_writing import write_jj
from disclosure.readers.grids.signatures import described_format
from disclosure.readers.grids.sources import Upload
from disclosure.readers.known import read_known
from disclosure.readers.previews import Preview, preview
from disclosure.readers.published import read_publication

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
