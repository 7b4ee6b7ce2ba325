"""Step 2: the margins that would be published, the rules, and the route that the audit will take."""

from dataclasses import replace
from typing import Any

import streamlit as st

from disclosure import datasets
from disclosure.app.release import margin_picker
from disclosure.app.state.steps import Data, Margins, Request, ask_for_audit
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display, names
from disclosure.app.widgets.fields import field
from disclosure.auditing import Settings
from disclosure.auditing.variations import route_of, with_margins
from disclosure.phrases import counted
from disclosure.rules import THRESHOLD
from disclosure.tables.publication import Publication


def show(data: Data) -> Request | None:
    left, right = st.columns([2, 1], gap="large")
    with right:
        rules = _rules(data)
    with left:
        if data.published:
            display.heading("The published figures")
            display.say(
                "The audit combines every figure of these files, as an outsider could, and finds how closely each "
                "hidden or rounded one can be worked out."
            )
            display.bullets(source.name for source in data.sources)
            settings = replace(data.settings, **rules)
        elif margins := _margins(data):
            settings = replace(data.settings, order=None, margins=margins, **rules)
        else:
            display.notice(display.Tone.PLAIN, "Tick at least one table.")
            return None
        request = Request(data, settings)
        route = workspace().remembered("route", request.key, lambda: _route(data, settings))
        st.button("Run the audit", "audit", type="primary", on_click=ask_for_audit)
        display.aside(route)
    return request


def margins_scope(data: Data) -> str:
    return f"margins {digest(data.sources, data.names)[:12]}"


def _margins(data: Data) -> Margins:
    display.heading("Which tables would you publish?")
    display.say("Each is a margin: your table added up over the variables that it leaves out.")
    default = margin_picker.all_of(data.names, max(1, min(2, len(data.names) - 1)))
    if (example := st.session_state.get("example")) is not None:
        suggested = datasets.DATASETS[example].margins
        default = suggested if {name for margin in suggested for name in margin} == set(data.names) else default
    margins = margin_picker.pick(margins_scope(data), data.names, default)
    if any(len(margin) > 1 for margin in margins):
        display.aside(f"{counted(len(margins), 'table')} chosen. Grey ticks are implied: anyone can add those up.")
    return margins


def _rules(data: Data) -> dict[str, Any]:
    display.heading("Your rules")
    scope, rules = digest(data.names)[:12], {}
    if data.release.decimals is None:
        usual = (data.subject.threshold if isinstance(data.subject, Publication) else None) or THRESHOLD
        threshold = st.number_input(names.setting("threshold"), 1, value=usual, key=f"threshold {usual}")
        rules["threshold"] = None if threshold == usual else threshold
        rules["only_small"] = field("only_small")
        rules["small_sums"] = field("small_sums")
        if data.release.relations is None:
            rules["sensitive"] = field("sensitive", scope, data.names)
    if data.published:
        with st.expander("Protection levels", expanded=data.release.decimals is not None):
            for name in ("lower_protection", "upper_protection", "sliding_protection"):
                rules[name] = field(name, hint="None. Write 5, or 10%")
    with st.expander("Time limit and method"):
        rules["time_limit"] = field("time_limit", hint="None")
        rules["verdicts_only"] = field("verdicts_only")
        rules["engine"] = field("engine")
        rules["layer"] = field("layer", scope, data.names)
    return rules


def _route(data: Data, settings: Settings) -> str:
    route, reason = route_of(data.subject if data.published else with_margins(data.release, settings.margins), settings)
    return f"Route: {route}. {reason}"
