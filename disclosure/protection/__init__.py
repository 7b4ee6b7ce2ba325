"""Making a release safe by fewer margins, suppression or rounding. Knows nothing of screens."""

from disclosure.protection.cost import Cost
from disclosure.protection.protected import Protected
from disclosure.protection.refusals import Impossible, Unfinished
from disclosure.protection.request import Request, read_request
from disclosure.protection.run import protect, protect_request
from disclosure.settings import CHOICES, Choices, Way

__all__ = [
    "CHOICES",
    "Choices",
    "Cost",
    "Impossible",
    "Protected",
    "Request",
    "Unfinished",
    "Way",
    "protect",
    "protect_request",
    "read_request",
]
