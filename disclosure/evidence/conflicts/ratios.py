"""A percentage or rate that no pair of numbers can have, given what else is known of its part and its whole."""

from disclosure.bounds.settling import Settlement
from disclosure.encoding.pairs import PART, WHOLE
from disclosure.evidence.statements.citations import Citation, span, unit_of
from disclosure.evidence.statements.ratios import RatioStatements
from disclosure.tables.publication import Subject
from disclosure.tables.release import INFINITY


def broken_ratio(subject: Subject, stated: RatioStatements, settlement: Settlement) -> tuple[tuple[Citation, ...], str]:
    """Return the ratio and the grounds of its two terms, and why they cannot all be true."""
    ratio, unit = settlement.broken, unit_of(stated.release)
    assert ratio is not None
    box, text = settlement.box[..., ratio], stated.ratios.texts[ratio]
    grounds = [stated.grounds(subject, ratio, term, box[:, term], len(stated.steps)) for term in (PART, WHOLE)]
    part, whole = (span(int(box[0, term]), int(box[1, term]), unit) for term in (PART, WHOLE))
    if box[1, WHOLE] < 1:
        reason = f"Nothing is {text} of zero."
    elif (box[0] == box[1]).all():
        reason = f"{part} of {whole} is not {text}."
    elif box[:, PART].tolist() == [0, INFINITY]:
        grounds, reason = grounds[WHOLE:], f"No whole number is {text} of {whole}."
    else:
        reason = f"With a part of {part} and a whole of {whole}, no pair is {text}."
    return (stated.whole_ratio(ratio), *grounds), reason
