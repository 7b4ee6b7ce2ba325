"""Headings in words. A cell stores the column's name, which scripts read, and its number format shows the words."""

# By a column's name: its heading, and what it holds.
WORDS = {
    "value": ("True value", "Empty where no file gives it."),
    "lower": ("At least", "No table that fits the release has less."),
    "upper": ("At most", "No table that fits the release has more."),
    "lower_attained": ("Lowest found", "The least value in a table that was found to fit."),
    "upper_attained": ("Highest found", "The greatest value in a table that was found to fit."),
    "exact": ("Bounds are exact", "Tables that fit reach both bounds."),
    "verdict": ("Verdict", "Exposed, exposed as zero, narrow (known too closely), undecided, safe or published."),
    "method": ("Settled by", "The method that gave the bounds."),
    "implied": ("Found by adding up", "It is not printed itself, but is a sum of printed figures."),
    "sensitive": ("Sensitive variable", "Everyone in the group has the category that the row gives for it."),
    "people": ("People in the group", "Empty where no file gives it."),
    "certain": ("Certain", "False where the audit stopped before it knew."),
    "cells": ("Cells of the sum", "Unprinted cells that together hold few people."),
    "explanation": ("How it is worked out", "The figures to add and subtract."),
}


def shown_as(name: str) -> str:
    """Return the number format that shows a heading's words. Its fourth section is the one for text."""
    return f'General;General;General;"{WORDS[name][0]}"'
