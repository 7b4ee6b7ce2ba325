"""`disclosure batch`."""

import argparse
import itertools
from pathlib import Path

from disclosure.auditing import OPTIONS
from disclosure.batch import Outcome, State, read_plan, run_plan
from disclosure.batch.folder import INDEX, headline
from disclosure.cli.console import Status, complain, say
from disclosure.cli.flags import Once
from disclosure.phrases import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 done, 1 a finding under --check, 2 the plan or a table was refused, 3 an internal fault or a "
        "process that died, 130 interrupted. Run the same command again to go on from where it stopped."
    )
    parser.add_argument("plan", metavar="PLAN", help="a TOML file, or a project that the app saved; see docs/batch.md")
    parser.add_argument("--out-dir", action=Once, metavar="FOLDER", help="by default, reports beside the plan")
    parser.add_argument("--check", action="store_true", help="exit with 1 unless every audit is safe")
    parser.add_argument("--again", action="store_true", help="also repeat the audits that are up to date")
    parser.add_argument("--jobs", action=Once, metavar="N", help="the audits to run at once; by default one a core")
    parser.add_argument("--scheduler", action=Once, metavar="ADDRESS", help="run the audits on this Dask cluster")


def run(arguments: argparse.Namespace) -> Status:
    jobs = None if arguments.jobs is None else OPTIONS["jobs"].checked(arguments.jobs)
    plan = read_plan(arguments.plan)
    numbers = itertools.count(1)
    folder = Path(arguments.plan).parent / "reports" if arguments.out_dir is None else Path(arguments.out_dir)

    def listener(outcome: Outcome, kept: bool) -> None:
        place = f"[{next(numbers)}/{len(plan.audits)}] {printable(outcome.name)}"
        if outcome.state is State.FAILED:
            complain(f"{place}: Failed: {outcome.message}")
        else:
            say(f"{place}{' (unchanged)' if kept else ''}: {outcome.message}")

    try:
        outcomes = run_plan(
            plan, folder, jobs=jobs, scheduler=arguments.scheduler, again=arguments.again, listener=listener
        )
    except KeyboardInterrupt:
        complain("Interrupted. The finished audits are kept, and the same command goes on from there.")
        return Status.INTERRUPTED
    say(f"\n{headline(outcomes)}\nOpen {printable(str(folder / INDEX))}. Keep this folder confidential.")
    failed = [outcome for outcome in outcomes if outcome.state is State.FAILED]
    if failed:
        return Status.FAULT if any(outcome.fault for outcome in failed) else Status.REFUSED
    found = any(outcome.state is not State.SAFE for outcome in outcomes)
    return Status.FINDING if arguments.check and found else Status.DONE
