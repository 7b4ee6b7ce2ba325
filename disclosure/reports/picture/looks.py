"""What a cell can be marked with. Each mark has a sign and a border of its own, so that colour is never needed."""

from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class _Mark:
    sign: str
    title: str
    meaning: str
    fails: bool = False


class Look(_Mark, Enum):
    """What the audit found of a cell, from the most serious to the least. A cell can have several."""

    EXPOSED = "!", "Exposed", "An outsider can work out the exact value.", True
    NARROW = "≈", "Known too closely", "Known to be small, or more closely than rounding or protection allows.", True
    BARE_ZERO = "∅", "Exposed as zero", "Can only be zero, although it has a protection level.", True
    SMALL_CELL = "▼", "Small count printed", "The release prints this small count.", True
    SMALL_TOTAL = "▽", "Small count in a margin", "Published figures show that this covers only a few people.", True
    GROUP = "◆", "Group disclosed", "Everyone in the group has this category of the sensitive variable.", True
    SMALL_SUM = "Σ", "Small sum", "Together with other unprinted cells it is known to hold a few people.", True
    UNPROTECTED = "✕", "Not yet protected", "It is printed against the rules, or an informed outsider finds it.", True
    UNDECIDED = "?", "Undecided", "The audit stopped before it knew. Treat it as not safe.", True
    ALLOWED_SUM = "Σ", "Small sum, allowed", "It is part of a small sum of unprinted cells, which these rules allow."
    ALLOWED = "=", "Exposed, allowed", "Can be worked out, which the rules allow at this size."
    ZERO = "°", "Known to be zero", "An outsider can tell that it is zero, which is no finding."


class Status(_Mark, Enum):
    """How the release shows a cell."""

    PRINTED = "", "Published", "The release prints it, or figures that add up to it."
    ROUNDED = "", "Rounded or noisy", "The release prints it rounded, or with noise."
    PRIMARY = "P", "Primary", "Hidden for its own sake."
    SECONDARY = "S", "Secondary", "Hidden so that another figure cannot be worked out."
    HIDDEN = "H", "Hidden", "The release prints a mark in its place."
    ABSENT = "", "No row", "The file has no row for it, which was taken to mean zero."
    UNPUBLISHED = "", "Not published", "The release does not print it."
    UNSTATED = "", "Not printed exactly", "A saved result does not say how the release shows it."
    TEXT = "", "Text", "It is no figure of the release."
    RATIO = "", "Ratio", "A percentage or rate, which the audit used."
