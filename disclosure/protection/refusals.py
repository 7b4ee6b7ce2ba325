"""The two ways in which protection of a sound table ends without a release."""

from disclosure.errors import InputError


class Impossible(InputError):
    """This way cannot make the release safe. The message names what stands in the way."""


class Unfinished(InputError):
    """The time ran out or the user cancelled, before any release had passed its audit."""
