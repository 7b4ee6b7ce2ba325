"""The two ways in which protection of a sound table ends without a release."""

from collections.abc import Iterator
from contextlib import contextmanager

from disclosure.bounds.control import Control, Stopped
from disclosure.errors import CHOOSE, InputError, Remedy


class Impossible(InputError):
    """This way cannot make the release safe. The message names what stands in the way."""


class Unfinished(InputError):
    """The time ran out or the user cancelled, before any release had passed its audit."""


@contextmanager
def unfinished_if_stopped(control: Control) -> Iterator[None]:
    try:
        yield
    except Stopped:
        cause = "The work was interrupted" if control.cancelled else "The time ran out"
        remedies = [] if control.cancelled else [Remedy("Allow more with", time_limit=CHOOSE)]
        raise Unfinished(f"{cause} before a release had passed its audit, so there is none.", *remedies) from None
