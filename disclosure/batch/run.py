"""A batch: keep what is up to date, audit the rest, and record each outcome as it comes."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial

from disclosure.batch import cluster
from disclosure.batch.folder import Folder
from disclosure.batch.lock import locked
from disclosure.batch.plans import Audit, Plan
from disclosure.batch.processes import on_processes
from disclosure.batch.tasks import Outcome, State, Task, failure, load_task
from disclosure.bounds import Control
from disclosure.errors import InputError

# Called with each outcome, and whether it was kept from an earlier run.
Listener = Callable[[Outcome, bool], None]


def run_plan(
    plan: Plan,
    out_dir: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    again: bool = False,
    listener: Listener = lambda outcome, kept: None,
) -> list[Outcome]:
    """Return the outcomes in the plan's order. However a run ends, the summary is true and the next goes on from it."""
    folder = Folder(out_dir, plan)
    outcomes = {audit.name: Outcome(audit.name, State.PENDING) for audit in plan.audits}

    def finish(outcome: Outcome, contents: dict[str, bytes]) -> None:
        outcomes[outcome.name] = folder.store(outcome, contents)
        folder.record(list(outcomes.values()))
        listener(outcomes[outcome.name], False)

    def tasks() -> Iterator[Task]:
        for audit in plan.audits:
            if outcomes[audit.name].state is State.PENDING:
                try:
                    yield load_task(audit)
                except InputError as error:
                    finish(*failure(audit.name, error.message))

    with ExitStack() as stack:
        stack.enter_context(locked(folder.path))
        earlier = folder.earlier()
        perform_all = partial(on_processes, most=jobs or Control().jobs)
        if scheduler is not None:
            connected = stack.enter_context(cluster.connect(scheduler))
            perform_all = partial(cluster.on_cluster, cluster=connected, most=jobs)
        for audit in plan.audits:
            last = earlier.get(audit.name)
            if last is None:
                continue
            if not again and _is_current(last, audit) and folder.holds(last):
                outcomes[audit.name] = last
                listener(last, True)
            else:
                folder.discard(last)
        folder.record(list(outcomes.values()))
        for product in stack.enter_context(closing(perform_all(tasks()))):
            finish(*product)
    return list(outcomes.values())


def _is_current(outcome: Outcome, audit: Audit) -> bool:
    try:
        return outcome.fingerprint is not None and outcome.fingerprint == load_task(audit).fingerprint()
    except InputError:
        return False
