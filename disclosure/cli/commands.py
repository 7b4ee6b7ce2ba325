"""The subcommands, and the exit status that each way of ending gets."""

import argparse
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module

from disclosure import __version__
from disclosure.cli.console import Status, complain
from disclosure.errors import CheckError, InputError

# Each is a module of this package, with `add_arguments(parser)` and `run(arguments) -> Status`.
# Only the one that is asked for is imported.
COMMANDS = {
    "app": "Open the app in a browser, on this machine only.",
    "audit": "Bound every cell from what is released, and show which are exposed.",
    "batch": "Run the audits of a plan, and write a report of each.",
    "protect": "Make a release safe by fewer margins, suppression, rounding or noise.",
    "verify": "Check an evidence file in exact arithmetic, without any solver.",
}


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return int(_run(list(sys.argv[1:] if argv is None else argv)))
    except SystemExit as exit_:  # from argparse
        return int(exit_.code or 0)
    except InputError as error:
        from disclosure.settings import FLAGS  # not at the top, since verify loads nothing that finds bounds

        complain(FLAGS.say(error.message))
        return Status.REFUSED
    except MemoryError:
        complain("There is not enough memory for this table. Choose fewer variables with --vars, or rows with --where.")
        return Status.REFUSED
    except KeyboardInterrupt:
        complain("Interrupted.")
        return Status.INTERRUPTED
    except CheckError as error:
        complain(f"An internal check failed, so no verdict is given. {error} Please report this.")
        return Status.FAULT
    except Exception:
        # Python would exit with 1, which a pipeline would take for a finding.
        complain(f"{traceback.format_exc()}This is a fault in disclosure, and no verdict is given. Please report it.")
        return Status.FAULT


def _run(words: list[str]) -> Status:
    listing = "\n".join(f"  {name:<9}{purpose}" for name, purpose in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="disclosure",
        description=f"Find what an outsider can deduce from published tables.\n\ncommands:\n{listing}",
        epilog="To try it: disclosure audit --example adult",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"disclosure {__version__}")
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="each has its own --help")
    if not words:
        parser.print_help(sys.stderr)
        return Status.REFUSED
    name = parser.parse_args(words[:1]).command
    command = import_module(f"disclosure.cli.{name}")
    parser = _Parser(prog=f"disclosure {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    status: Status = command.run(parser.parse_intermixed_args(_joined(words[1:])))
    return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> None:  # type: ignore[override]
        raise InputError(f"{message}. See {self.prog} --help.")


def _joined(words: list[str]) -> list[str]:
    """Let `--mark '-=0'` work, where argparse would take the mark for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--mark"] and "=" in word:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
