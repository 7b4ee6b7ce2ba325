"""What an audit found, as plain data. Reports are made from it, and `auditing.Result` is its face."""

from disclosure.findings.found import Decision, Findings
from disclosure.findings.record import Input, Record
from disclosure.findings.work import Work

__all__ = ["Decision", "Findings", "Input", "Record", "Work"]
