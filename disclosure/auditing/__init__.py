"""An audit from start to end, and its result. Knows nothing of screens."""

from disclosure.auditing.inputs import Input, fingerprints, read_subject
from disclosure.auditing.result import Decision, Result
from disclosure.auditing.run import audit, audit_published, audit_release, audit_sources
from disclosure.auditing.settings import OPTIONS, Settings

__all__ = [
    "OPTIONS",
    "Decision",
    "Input",
    "Result",
    "Settings",
    "audit",
    "audit_published",
    "audit_release",
    "audit_sources",
    "fingerprints",
    "read_subject",
]
