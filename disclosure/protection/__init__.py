"""Making a release safe by fewer margins, suppression, rounding or noise. Knows nothing of screens."""

from disclosure.protection.cost import Cost
from disclosure.protection.mending.given import read_draft
from disclosure.protection.mending.hand import Board, Trial, open_board
from disclosure.protection.mending.mended import Mended
from disclosure.protection.mending.run import mend_draft
from disclosure.protection.protected import Protected
from disclosure.protection.refusals import Impossible, Unfinished
from disclosure.protection.request import Request, read_request
from disclosure.protection.run import protect, protect_request
from disclosure.settings import CHOICES, Choices, Way

__all__ = [
    "CHOICES",
    "Board",
    "Choices",
    "Cost",
    "Impossible",
    "Mended",
    "Protected",
    "Request",
    "Trial",
    "Unfinished",
    "Way",
    "mend_draft",
    "open_board",
    "protect",
    "protect_request",
    "read_draft",
    "read_request",
]
