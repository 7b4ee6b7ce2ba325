"""`disclosure audit`."""

import argparse
import shutil
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from disclosure import datasets
from disclosure.auditing import Settings, audit_release, fingerprints, read_subject
from disclosure.auditing.answers import answer
from disclosure.auditing.inputs import find_sources, paths_read
from disclosure.auditing.run import rows_of
from disclosure.cli.console import Status, say
from disclosure.cli.flags import Once, add_settings, read_settings
from disclosure.cli.progress import progress_bar
from disclosure.errors import InputError
from disclosure.findings import Decision
from disclosure.findings.sums import sum_nodes
from disclosure.phrases import printable
from disclosure.readers.formats.jj_writing import true_values
from disclosure.reports import FORMATS, as_text, check_output, check_outputs, summarize
from disclosure.reports.shareable import check_shareable
from disclosure.tables.publication import release_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s TABLE (--margins 'A*B,B*C' | --order H) [options]\n       %(prog)s FILE... --published [options]"
    )
    parser.epilog = (
        "Exit status: 0 done, 1 a finding under --check, 2 input refused, 3 internal fault, 130 interrupted."
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="the confidential table, or the published tables")
    add_example(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--out", action="append", metavar="FILE", help=f"write {', '.join(FORMATS)}; repeatable")
    output.add_argument("--share", action=Once, metavar="FILE.html", help="write a summary that names no cell or value")
    output.add_argument("--check", action="store_true", help="exit with 1 on any finding")
    output.add_argument(
        "--explain", action="append", metavar="'A=x,B=y'", help="say why a cell has its bounds; repeatable"
    )
    output.add_argument(
        "--values", action="append", metavar="'A=x,B=y'", help="list the values that a cell can take; repeatable"
    )
    output.add_argument(
        "--sum", action="append", metavar="'A=x + A=y'", help="bound a sum of cells; given twice, also the two together"
    )
    output.add_argument("--evidence", action=Once, metavar="FILE", help="write the file that disclosure verify checks")
    output.add_argument(
        "--every-bound", action="store_true", help="let --evidence cover every bound, not just every verdict"
    )
    add_settings(parser)
    parser.add_argument("--scheduler", action=Once, metavar="ADDRESS", help="send hard cells to this Dask cluster")


def run(arguments: argparse.Namespace) -> Status:
    started = time.monotonic()
    sources, settings = files_or_example(arguments, read_settings(arguments))
    sources = find_sources(sources, settings)
    outputs = arguments.out or []
    check_outputs(outputs, paths_read(sources, settings))
    _check_evidence(arguments, outputs, paths_read(sources, settings))
    _check_share(arguments, outputs, paths_read(sources, settings))
    with executor_for(arguments.scheduler) as executor, progress_bar("Reading") as progress:
        control = settings.control(progress, executor)
        subject = read_subject(sources, settings)
        release = release_of(subject)
        for cell in [*(arguments.explain or []), *(arguments.values or [])]:
            rows_of(subject, settings).row(cell)  # a cell that has no row is refused before the work
        for cells in arguments.sum or []:
            sum_nodes(release.variables, cells)
        if any(file.lower().endswith(".jj") for file in outputs):
            true_values(subject)  # and so is a JJ file that cannot be written
        result = audit_release(
            subject, settings, control, inputs=fingerprints(sources, settings, subject), started=started
        )
        answers = answer(result, arguments.explain or [], arguments.values or [], arguments.sum or [], control)
        if arguments.evidence is not None:
            if progress is not None:
                progress("Gathering the evidence", 0, 0)
            result.save_evidence(arguments.evidence, every_bound=arguments.every_bound)
        for file in outputs:
            if progress is not None:
                progress(f"Writing {printable(file)}", 0, 0)
            result.save(file)
        if arguments.share is not None:
            result.save_shareable(arguments.share)
    say(as_text(summarize(result), max(60, min(120, shutil.get_terminal_size((120, 24)).columns - 1))))
    for text in answers:
        say(f"\n{text}")
    written = [file for file in (*outputs, arguments.evidence) if file is not None]
    if written:
        say(f"\nWrote {printable(', '.join(written))}. Keep this output confidential.")
    if arguments.share is not None:
        say(f"\nWrote {printable(arguments.share)}, which can be shared.")
    if result.record.interrupted:
        return Status.INTERRUPTED
    return Status.FINDING if arguments.check and result.decision is not Decision.SAFE else Status.DONE


def executor_for(scheduler: str | None) -> AbstractContextManager[Any]:
    if scheduler is None:
        return nullcontext()
    from disclosure.batch.cluster import executor

    return executor(scheduler)


def _check_share(arguments: argparse.Namespace, outputs: list[str], inputs: Sequence[Path]) -> None:
    confidential = [check_output(file) for file in (*outputs, arguments.evidence) if file is not None]
    if arguments.share is not None and check_shareable(arguments.share, inputs) in confidential:
        raise InputError(f"{arguments.share} is given to --share and to a confidential output. Choose two names.")


def _check_evidence(arguments: argparse.Namespace, outputs: list[str], inputs: Sequence[Path]) -> None:
    if arguments.evidence is None:
        if arguments.every_bound:
            raise InputError("--every-bound says what the evidence covers. Add --evidence FILE.")
    elif check_output(arguments.evidence, inputs) in check_outputs(outputs):
        raise InputError(f"{arguments.evidence} is given to both --evidence and --out. Choose two names.")


def add_example(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(datasets.DATASETS)
    parser.add_argument("--example", action=Once, metavar="NAME", help=f"use a bundled table: {names}")


def files_or_example(arguments: argparse.Namespace, settings: Settings) -> tuple[list[Any], Settings]:
    if arguments.example is None:
        if not arguments.files:
            raise InputError("Name the file with your table. To try a bundled table: disclosure audit --example adult")
        return arguments.files, settings
    if arguments.files:
        raise InputError("--example takes the place of a file. Leave out one of them.")
    path = datasets.path(arguments.example)
    if settings.margins is None and settings.order is None:
        settings = replace(settings, margins=datasets.DATASETS[arguments.example].margins)
    return [path], settings
