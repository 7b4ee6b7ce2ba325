"""The checker of evidence files. It uses integer arithmetic only, and none of the code that found the bounds."""

from disclosure.evidence.checker.verification import Verification, verify

__all__ = ["Verification", "verify"]
