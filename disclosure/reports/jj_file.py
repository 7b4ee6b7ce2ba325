"""What was audited, as a JJ file for tau-Argus and sdcTable."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np

from disclosure.errors import InputError, mention
from disclosure.findings import Findings
from disclosure.readers import write_jj
from disclosure.rules import Level
from disclosure.tables.publication import UNKNOWN, Protection, Publication


def write(result: Findings, stream: BinaryIO) -> None:
    if result.work is None:
        raise InputError(
            "A saved result does not hold the release. Audit again, with " + mention("out", "problem.jj") + "."
        )
    subject = result.work.subject
    write_jj(_with_levels(subject, result) if isinstance(subject, Publication) else subject, stream)


def _with_levels(publication: Publication, result: Findings) -> Publication:
    """Add the levels of the audit's rules to those of the files. The stricter holds."""
    values = np.where(publication.values == UNKNOWN, 0, publication.values)
    levels = []
    for side in ("lower", "upper", "sliding"):
        level = getattr(publication.protection, side, np.zeros_like(values))
        rule = result.record.settings.get(f"{side}_protection")
        if rule is not None:
            level = np.maximum(level, Level.of(rule).distances(values, 10 ** (publication.release.decimals or 0)))
        levels.append(level)
    return replace(publication, protection=Protection(*levels))
