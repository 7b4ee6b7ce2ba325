"""`disclosure protect`."""

import argparse
import os
from dataclasses import replace

from disclosure.cli.audit import add_example, executor_for, files_or_example
from disclosure.cli.console import Status, say
from disclosure.cli.flags import Once, add_flag, add_settings, read_flags, read_settings
from disclosure.cli.progress import progress_bar
from disclosure.phrases import counted, listed, printable
from disclosure.protection import CHOICES, Choices, Request, Way
from disclosure.protection.folder import CONFIDENTIAL, LAYOUT, PUBLIC, check_folder, saved_keys
from disclosure.protection.run import find_way, protect_interruptibly, read_input
from disclosure.settings import FLAGS
from disclosure.settings.protection import WAYS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s TABLE (--margins 'A*B,B*C' | --order H | --published) --by WAY --out-dir FOLDER [options]"
    parser.epilog = "Exit status: 0 written, 2 input refused or no safe release, 3 internal fault, 130 interrupted."
    parser.add_argument("files", nargs="*", metavar="TABLE", help="the confidential table, drafts, or a JJ file")
    add_example(parser)
    parser.add_argument("--by", action=Once, required=True, metavar="|".join(Way), help="how to make it safe")
    parser.add_argument(
        "--out-dir", action=Once, required=True, metavar="FOLDER", help=f"gets {PUBLIC}/ and {CONFIDENTIAL}/"
    )
    groups = {way: parser.add_argument_group(f"by {way}") for way in Way}
    for name, option in CHOICES.items():
        add_flag(parser if WAYS[name][1:] else groups[WAYS[name][0]], option)
    groups[Way.SUPPRESSION].add_argument(
        "--scheduler", action=Once, metavar="ADDRESS", help="protect families of areas on this Dask cluster"
    )
    add_settings(parser)


def run(arguments: argparse.Namespace) -> Status:
    sources, settings = files_or_example(arguments, read_settings(arguments))
    choices = Choices(**read_flags(arguments, CHOICES))
    folder = arguments.out_dir
    way = find_way(arguments.by, settings, choices)
    check_folder(folder)
    with executor_for(arguments.scheduler) as executor, progress_bar("Reading") as progress:
        control = settings.control(progress, executor)
        request = read_input(sources, settings, choices)
        if isinstance(request, Request) and way is Way.NOISE and choices.record_key is None:
            request = replace(request, saved_keys=saved_keys(folder))
        protected = protect_interruptibly(request, way, control)
        protected.save(folder)
    public, confidential = (printable(os.path.join(folder, part)) for part in (PUBLIC, CONFIDENTIAL))
    tables = sum(name.endswith(".csv") for name in protected.public)
    say(protected.summary(face=FLAGS))
    say(f"\nWrote {counted(tables, 'table')} to {public}, which may be published.")
    if protected.layout:
        say(f"So may {listed(protected.layout)}, in {os.path.join(public, LAYOUT)}.")
    say(f"Keep {confidential} and this output to yourself. To audit the tables again:\n\n{protected.command(folder)}")
    return Status.INTERRUPTED if control.cancelled else Status.DONE
