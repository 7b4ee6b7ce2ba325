"""Secondary suppression across all linked margins and hierarchy levels together."""

from disclosure.protection.suppression.run import Suppression, by_suppression, suppress

__all__ = ["Suppression", "by_suppression", "suppress"]
