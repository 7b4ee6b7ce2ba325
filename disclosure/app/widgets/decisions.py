"""A decision as a banner. Its sign and its words say what its colour does."""

from disclosure.app.widgets import display
from disclosure.app.widgets.display import Tone
from disclosure.app.widgets.wording import CONTROLS
from disclosure.auditing import Result
from disclosure.findings import Decision
from disclosure.reports import summarize

_MOST_CAUTIONS = 2
_LOOKS = {
    Decision.SAFE: (Tone.GOOD, "\u2713"),
    Decision.UNSAFE: (Tone.BAD, "\u2715"),
    Decision.UNDECIDED: (Tone.UNSURE, "?"),
}


def announce(result: Result, about: str = "", *, large: bool = False) -> None:
    summary = summarize(result, most=1, face=CONTROLS)
    tone, sign = _LOOKS[summary.decision]
    cautions = list(summary.cautions[:_MOST_CAUTIONS])
    if len(summary.cautions) > _MOST_CAUTIONS:
        cautions[-1] += f" Step 1 lists {len(summary.cautions) - _MOST_CAUTIONS:,} more."
    display.notice(tone, f"{sign} {summary.headline}", *summary.warnings, *cautions, about, large=large)
