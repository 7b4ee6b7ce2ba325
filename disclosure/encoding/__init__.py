"""From a release to a program, with its n-fold layout where it has one. Knows nothing of solvers."""

from disclosure.encoding.encode import Encoding, encode
from disclosure.encoding.program import Program
from disclosure.encoding.route import ENGINES, Route

__all__ = ["ENGINES", "Encoding", "Program", "Route", "encode"]
