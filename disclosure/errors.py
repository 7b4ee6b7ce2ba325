"""The two ways in which an audit ends without a result."""


class InputError(ValueError):
    """The input was refused. The message names the place, the value and the way out."""


class CheckError(RuntimeError):
    """Two computations that must agree did not, so no verdict can be trusted."""
