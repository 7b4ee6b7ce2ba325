"""The checker of evidence files. It uses integer arithmetic only, and none of the code that found the bounds.

`case` reads what is given, `replay` finds what the file shows, `verdicts` compares that with what it states, and
`findings` lists what stands in the way of "safe". `cube` and `behind` cover the cells behind linked tables.
"""

from disclosure.evidence.checker.summary import Verification
from disclosure.evidence.checker.verification import verify

__all__ = ["Verification", "verify"]
