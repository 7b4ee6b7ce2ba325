"""Step 4: the four ways to a safe release, side by side, with what each costs."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from disclosure.app.protect import protected_view
from disclosure.app.state.steps import Margins, Request, Step, go_to
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import display, downloads, names, progress
from disclosure.app.widgets.display import Tone
from disclosure.app.widgets.fields import field
from disclosure.auditing import Result
from disclosure.findings import Decision
from disclosure.protection import Choices, Cost, Protected, Way, protect_request, read_request
from disclosure.protection.folder import KEYED
from disclosure.protection.noise.design import USUAL

# A larger table can take many minutes by each way, so the user chooses which to start.
_CELLS_UNASKED = 20_000
_MOST_OFFERED = 300


def show(request: Request, result: Result) -> None:
    if request.data.published:
        hint = "Hiding or rounding more needs the true counts. Load the confidential table behind these figures."
        display.notice(Tone.PLAIN, "This step starts from a confidential table", hint)
        st.button(f"Go to {Step.DATA}", on_click=go_to, args=(Step.DATA,))
        return
    ways = list(Way)
    if result.decision is Decision.SAFE:
        ways = [Way.MARGINS]
        display.notice(Tone.GOOD, "\u2713 These tables are safe as they are", "You can download them below.")
    else:
        display.say(
            "Four ways to a release with no finding, each audited again as an outsider would see it. "
            "Publish one only: two together can undo each other."
        )
    found = {}
    for way, column in zip(ways, st.columns(len(Way), border=len(ways) > 1), strict=False):
        with column.container(gap="xsmall"), display.plain_errors():
            if (protected := _card(request, way)) is not None:
                found[way] = protected
    if found:
        protected_view.show(found)


def _card(request: Request, way: Way) -> Protected | None:
    title, about = names.WAYS[way]
    display.heading(title)
    display.aside(about)
    outcome = st.container(gap="xsmall")
    scope = f"{way} {request.key[:12]}"
    with st.expander("Options"):
        chosen = _OPTIONS[way](request, scope)
    request = replace(request, settings=replace(request.settings, ptable=chosen.pop("ptable", None)))
    with outcome:
        if (protected := _protected(request, way, Choices(**chosen))) is not None:
            display.notice(Tone.GOOD, "\u2713 Safe: its audit has no finding")
            display.figures(_costs(protected.cost), wide=0)
            make = partial(downloads.zipped, protected.public)
            downloads.button("Download the release", f"public-{way}.zip", make, primary=True, width="stretch")
            if protected.keyed is not None:
                keys = partial(bytes, protected.keyed)
                downloads.button("Keep the records with their keys", KEYED, keys, width="stretch")
                display.aside("Confidential. Start from this file next time: fresh keys would undo the noise.")
            _offer_merging(protected, scope)
    return protected


def _protected(request: Request, way: Way, choices: Choices) -> Protected | None:
    work, key = workspace(), digest(request.key, choices)
    source, settings = request.data.sources[0], request.settings

    def start() -> None:
        work.start(way, key, settings, lambda c: protect_request(read_request(source, settings, choices), way, c))

    if work.job(way, key) is None and request.data.release.size <= _CELLS_UNASKED:
        start()
    if (job := work.job(way, key)) is None:
        st.button("Work it out", f"start {way}", on_click=start)
        return None
    if progress.finished(job, way) and job.error is not None:
        display.problem(job.error, "\u2715 No release this way")
        if job.control.stopped:
            st.button("Try again", f"start {way}", on_click=start)
    return job.outcome


def _offer_merging(protected: Protected, scope: str) -> None:
    """The best release may merge categories, which is never done unasked."""
    best = None if protected.selection is None else protected.selection.alternatives[0]
    if best is not None and best.merge is not None and not best.allowed:
        name = protected.request.table.names[best.merge.axis]
        offer = display.label(f"Keep more by merging categories of {name}")
        st.button(offer, "merge", on_click=st.session_state.update, args=({f"merge {scope}": [name]},), width="stretch")


def _costs(cost: Cost) -> list[tuple[str, str]]:
    rounded = f"Rounded, by {cost.mean_change:.1f} on average" if cost.rounded else "Rounded"
    counts = {"Figures kept exact": cost.exact, rounded: cost.rounded, "Hidden or left out": cost.withheld}
    if cost.noisy:
        counts = {f"With noise, of {cost.mean_change:.1f} on average": cost.noisy, "Hidden or left out": cost.withheld}
    return [(title, f"{count:,} ({count / cost.figures:.1%})") for title, count in counts.items()]


def _by_margins(request: Request, scope: str) -> dict[str, Any]:
    return {"merge": field("merge", scope, request.data.names), **_must_publish(request, scope)}


def _by_suppression(request: Request, scope: str) -> dict[str, Any]:
    chosen = {name: field(name, scope) for name in ("cost", "zeros", "ignore_singletons")}
    chosen |= {name: field(name, scope, hint="Type variable=label,...") for name in ("keep", "hide")}
    return chosen | _must_publish(request, scope)


def _by_rounding(request: Request, scope: str) -> dict[str, Any]:
    return {"base": field("base", scope, hint=str(max(2, request.settings.policy().threshold)))}


def _by_noise(request: Request, scope: str) -> dict[str, Any]:
    chosen = {"record_key": field("record_key", scope, hint="None: draw keys"), "ptable": field("ptable", scope)}
    return chosen | {"noise": field("noise", scope, hint=USUAL)}


def _must_publish(request: Request, scope: str) -> dict[str, Any]:
    margins: Margins = request.settings.margins
    sizes = range(1, max(map(len, margins)) + 1)
    below = (some for size in sizes for margin in margins for some in itertools.combinations(margin, size))
    offered = {names.margin(margin): margin for margin in itertools.islice(below, 10 * _MOST_OFFERED)}
    chosen = field("must_publish", scope, list(offered)[:_MOST_OFFERED])
    return {"must_publish": chosen and [offered[name] for name in chosen]}


_OPTIONS: dict[Way, Callable[[Request, str], dict[str, Any]]] = {
    Way.MARGINS: _by_margins,
    Way.SUPPRESSION: _by_suppression,
    Way.ROUNDING: _by_rounding,
    Way.NOISE: _by_noise,
}
