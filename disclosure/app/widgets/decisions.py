"""A decision as a banner. Its sign and its words say what its colour does."""

from disclosure.app.widgets import display
from disclosure.app.widgets.display import Tone
from disclosure.app.widgets.wording import CONTROLS
from disclosure.auditing import Result
from disclosure.errors import Note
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
    # Step 1 has their remedies, as buttons.
    cautions = [CONTROLS.say(Note(one.text).sentence) for one in result.record.warnings[:_MOST_CAUTIONS]]
    if len(summary.cautions) > _MOST_CAUTIONS:
        cautions[-1] += f" Step 1 lists {len(summary.cautions) - _MOST_CAUTIONS:,} more."
    decision, stop, rest = summary.headline.partition(". ")
    display.notice(tone, f"{sign} {decision}{stop.strip()}", rest, *summary.warnings, *cautions, about, large=large)
