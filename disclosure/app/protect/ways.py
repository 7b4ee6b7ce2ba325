"""The work of protecting: which ways apply, which are tried unasked, and what each has given."""

import math
from dataclasses import replace
from functools import partial

from disclosure.app.protect import advice
from disclosure.app.state.jobs import Job
from disclosure.app.state.steps import Request
from disclosure.app.state.workspace import digest, workspace
from disclosure.app.widgets import names
from disclosure.batch.projects import SafeRelease
from disclosure.protection import Cost, Way
from disclosure.settings.protection import WAYS
from disclosure.tables.margins import split_margins
from disclosure.tables.publication import Publication
from disclosure.tables.variables import shown_variables

# A larger table can take many minutes by each way, so one that is not needed waits until it is chosen.
_CELLS_UNASKED = 5_000

Jobs = dict[Way, Job[SafeRelease]]


def possible(request: Request) -> list[Way]:
    subject, project = request.data.subject, request.project
    if isinstance(subject, Publication):
        key = digest(project.narrowed(None))
        if workspace().remembered("true table", key, lambda: project.as_true_table(subject)) is None:
            return [Way.SUPPRESSION]
    return [way for way in names.WAYS if not request.project.judges_contributions or way in WAYS["amount"]]


def is_quick(request: Request) -> bool:
    """Linked tables cost what they print, however large the cube of their variables."""
    sizes = {variable.name: variable.size for variable in shown_variables(request.data.release.variables)}
    margins = split_margins(request.settings.margins) if request.settings.margins else []
    printed = sum(math.prod(sizes[name] for name in margin) for margin in margins)
    return (printed or request.data.release.size) <= _CELLS_UNASKED


def started(request: Request) -> Jobs:
    """Start with the chosen way, or with hiding. The others follow where they are quick, or hiding will not serve."""
    ways, chosen = possible(request), request.project.way
    first = chosen if chosen in ways else ways[0]
    assert first is not None
    job = _job(request, first, start=True)
    assert job is not None
    job.wait_a_moment()
    quick = is_quick(request)
    needed = (
        chosen not in ways and not job.control.cancelled and not advice.hiding_serves(costs({first: job}).get(first))
    )
    jobs = {way: _job(request, way, start=job.wait() and (quick or (needed and way is Way.ROUNDING))) for way in ways}
    return {way: job for way, job in jobs.items() if job is not None}


def costs(jobs: Jobs) -> dict[Way, Cost]:
    return {way: job.outcome.cost for way, job in jobs.items() if job.wait() and job.outcome is not None}


def recommendation(jobs: Jobs) -> tuple[Way, str] | None:
    """There is none while a way that could change it is at work, or before hiding was tried."""
    found = costs(jobs)
    settled = advice.hiding_serves(found.get(Way.SUPPRESSION)) or all(job.wait() for job in jobs.values())
    return advice.recommended(found) if settled and Way.SUPPRESSION in jobs else None


def _job(request: Request, way: Way, *, start: bool) -> Job[SafeRelease] | None:
    # The keys that a job draws come back into the project, and must not set it off again.
    key = digest(replace(request.project.narrowed(way), keys=None))
    job = workspace().job(way, key)
    if job is None and start:
        job = workspace().start(way, key, request.settings, partial(request.project.protect, way))
    return job
