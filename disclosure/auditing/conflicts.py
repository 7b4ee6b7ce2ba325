"""The refusal of a release that no table fits."""

from disclosure.auditing.inputs import Subject
from disclosure.bounds import Control
from disclosure.encoding import Encoding
from disclosure.errors import InputError


def refusal(subject: Subject, encoding: Encoding, control: Control) -> InputError:
    return InputError(
        "No table fits these figures, so they cannot all be true as they were read. "
        "Check --rounding, the meaning of each --mark, and which labels are totals."
    )
