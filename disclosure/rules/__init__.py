"""Bounds and a policy to verdicts and findings. Knows nothing of solvers."""

from disclosure.rules.groups import Groups, find_groups
from disclosure.rules.policy import THRESHOLD, Level, Policy
from disclosure.rules.small_counts import SmallCounts, find_small_counts
from disclosure.rules.small_sums import SmallSums
from disclosure.rules.verdicts import Demands, Verdict, are_findings, judge

__all__ = [
    "THRESHOLD",
    "Demands",
    "Groups",
    "Level",
    "Policy",
    "SmallCounts",
    "SmallSums",
    "Verdict",
    "are_findings",
    "find_groups",
    "find_small_counts",
    "judge",
]
