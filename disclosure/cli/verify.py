"""`disclosure verify`."""

import argparse

from disclosure.cli.console import Status, say
from disclosure.evidence.checker import verify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 the evidence holds, whatever the decision; 1 it fails; 2 the file cannot be read as evidence."
    )
    parser.add_argument("file", metavar="FILE", help="a file written by disclosure audit --evidence")


def run(arguments: argparse.Namespace) -> Status:
    verification = verify(arguments.file)
    say(str(verification))
    return Status.DONE if verification else Status.FINDING
