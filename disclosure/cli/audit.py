"""`disclosure audit`."""

import argparse
import shutil
import time
from dataclasses import replace
from typing import Any

from disclosure import datasets
from disclosure.auditing import Decision, Settings, audit_release, fingerprints, read_subject
from disclosure.auditing.inputs import paths_read
from disclosure.cli.console import Status, say
from disclosure.cli.flags import Once, add_settings, read_settings
from disclosure.cli.progress import progress_bar
from disclosure.errors import InputError
from disclosure.reports import FORMATS, as_text, check_outputs, printable, summarize


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s TABLE (--margins 'A*B,B*C' | --order H) [options]\n       %(prog)s FILE... --published [options]"
    )
    parser.epilog = (
        "Exit status: 0 done, 1 a finding under --check, 2 input refused, 3 internal fault, 130 interrupted."
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="the confidential table, or the published tables")
    parser.add_argument(
        "--example", action=Once, metavar="NAME", help=f"audit a bundled table: {', '.join(datasets.DATASETS)}"
    )
    output = parser.add_argument_group("output")
    output.add_argument("--out", action="append", metavar="FILE", help=f"write {', '.join(FORMATS)}; repeatable")
    output.add_argument("--check", action="store_true", help="exit with 1 on any finding")
    add_settings(parser)


def run(arguments: argparse.Namespace) -> Status:
    started = time.monotonic()
    sources, settings = _sources(arguments, read_settings(arguments))
    outputs = arguments.out or []
    check_outputs(outputs, paths_read(sources, settings))
    with progress_bar("Reading") as progress:
        control = settings.control(progress)
        subject = read_subject(sources, settings)
        result = audit_release(subject, settings, control, inputs=fingerprints(sources, settings), started=started)
        for file in outputs:
            if progress is not None:
                progress(f"Writing {printable(file)}", 0, 0)
            result.save(file)
    say(as_text(summarize(result), max(60, min(120, shutil.get_terminal_size((120, 24)).columns - 1))))
    if outputs:
        say(f"\nWrote {printable(', '.join(outputs))}. Keep this output confidential.")
    if result.record.interrupted:
        return Status.INTERRUPTED
    return Status.FINDING if arguments.check and result.decision is not Decision.SAFE else Status.DONE


def _sources(arguments: argparse.Namespace, settings: Settings) -> tuple[list[Any], Settings]:
    if arguments.example is None:
        if not arguments.files:
            raise InputError("Name the file to audit. To try a bundled table: disclosure audit --example adult")
        return arguments.files, settings
    if arguments.files:
        raise InputError("--example takes the place of a file. Leave out one of them.")
    path = datasets.path(arguments.example)
    if settings.margins is None and settings.order is None:
        settings = replace(settings, margins=datasets.DATASETS[arguments.example].margins)
    return [path], settings
