"""A decision as a banner. Its sign and its words say what its colour does."""

from disclosure.app.widgets import display
from disclosure.app.widgets.display import Tone
from disclosure.auditing import Result
from disclosure.findings import Decision
from disclosure.reports import summarize

_LOOKS = {
    Decision.SAFE: (Tone.GOOD, "\u2713"),
    Decision.UNSAFE: (Tone.BAD, "\u2715"),
    Decision.UNDECIDED: (Tone.UNSURE, "?"),
}


def announce(result: Result, about: str = "", *, large: bool = False) -> None:
    summary = summarize(result, most=1)
    tone, sign = _LOOKS[summary.decision]
    display.notice(tone, f"{sign} {summary.headline}", *summary.warnings, *summary.cautions, about, large=large)
