"""An audit from start to end, and its result. Knows nothing of screens."""

from disclosure.auditing.inputs import fingerprints, read_subject
from disclosure.auditing.result import Result, load
from disclosure.auditing.run import audit, audit_published, audit_release, audit_sources
from disclosure.settings import OPTIONS, Settings

__all__ = [
    "OPTIONS",
    "Result",
    "Settings",
    "audit",
    "audit_published",
    "audit_release",
    "audit_sources",
    "fingerprints",
    "load",
    "read_subject",
]
