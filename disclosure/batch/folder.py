"""The folder that a batch writes. Its summary is also the record from which a later run goes on."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from disclosure import __version__
from disclosure.auditing.inputs import find_sources, paths_read
from disclosure.batch.outputs import SHAREABLE
from disclosure.batch.plans import Audit, Plan
from disclosure.batch.tasks import Outcome, State, named
from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import counted, quoted
from disclosure.protection.folder import PUBLIC
from disclosure.reports import check_output, write_atomically
from disclosure.reports.pages import render

FORMAT = "disclosure batch"
VERSION = 1
SUMMARY, INDEX = "summary.json", "index.html"

WORDS = {
    State.FAILED: "failed",
    State.UNSAFE: "not safe",
    State.UNDECIDED: "undecided",
    State.PENDING: "not run",
    State.SAFE: "safe",
}


def headline(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.state for outcome in outcomes)
    parts = [f"{counts[state]:,} {WORDS[state]}" for state in State if counts[state]]
    return f"{counted(len(outcomes), 'audit')}: {', '.join(parts)}."


class Folder:
    def __init__(self, path: str | os.PathLike[str], plan: Plan) -> None:
        """Refuse, before any work, a file that would replace an input or another output."""
        self.path, self._plan = Path(os.path.expanduser(path)), plan
        self._endings = {audit.name: audit.endings for audit in plan.audits}
        paths = [plan.path, *(path for audit in plan.audits for path in _inputs(audit))]
        self._inputs = {_identity(path) for path in paths}
        names = self._names()
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The folder {path} cannot be made: {error.strerror}.", Remedy("Choose another", out_dir=CHOOSE)
            ) from None
        for name in names:
            if _identity(check_output(self.path / name)) in self._inputs:
                raise InputError(
                    f"{self.path / name} is an input, and would be lost.", Remedy("Choose another", out_dir=CHOOSE)
                )

    def earlier(self) -> dict[str, Outcome]:
        """Return the outcomes of the last run here, by name."""
        file = self.path / SUMMARY
        if not file.exists():
            return {}
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            saved = json.loads(file.read_bytes())
            if (saved["format"], saved["format_version"]) == (FORMAT, VERSION):
                return {one["name"]: _outcome(one) for one in saved["audits"]}
        raise InputError(
            f"{file} is no summary that this version wrote.", Remedy("Move it away, or choose another", out_dir=CHOOSE)
        )

    def holds(self, outcome: Outcome) -> bool:
        """Whether every file of an outcome is still as it was written."""
        return all(map(self._holds, outcome.files.values()))

    def discard(self, outcome: Outcome) -> None:
        """Remove the reports of an outdated outcome, which might say "safe". One that was edited is the user's."""
        for file in filter(self._holds, outcome.files.values()):
            if _identity(self.path / file["name"]) not in self._inputs:
                with suppress(OSError):
                    (self.path / file["name"]).unlink()

    def store(self, outcome: Outcome, contents: Mapping[str, bytes]) -> Outcome:
        files = {}
        try:
            for kind, data in contents.items():
                name = outcome.name + self._endings[outcome.name][kind]
                self._write(name, data, public=kind in (SHAREABLE, PUBLIC))
                files[kind] = named(name, data)
        except InputError as error:
            return Outcome(outcome.name, State.FAILED, str(error), files=files)
        return replace(outcome, files=files)

    def record(self, outcomes: Sequence[Outcome]) -> None:
        counts = Counter(one.state for one in outcomes)
        ranked = sorted(outcomes, key=lambda o: [*State].index(o.state))
        passed = counts[State.SAFE] == len(outcomes)
        summary = {
            "format": FORMAT,
            "format_version": VERSION,
            "confidential": True,
            "version": __version__,
            "plan": self._plan.path.name,
            "passed": passed,
            "states": {state: counts[state] for state in State},
            "audits": list(map(asdict, outcomes)),
        }
        self._write(SUMMARY, (json.dumps(summary, indent=1) + "\n").encode())
        state = State.UNSAFE if counts[State.UNSAFE] else ranked[0].state
        page = render(
            INDEX,
            plan=self._plan.path.name,
            state=state,
            title="All safe" if passed else "Not all safe" if state is State.UNSAFE else "Not all decided",
            headline=headline(outcomes),
            counts=summary["states"],
            audits=[(one, {kind: file["name"] for kind, file in one.files.items()}) for one in ranked],
            version=__version__,
        )
        self._write(INDEX, page)

    def _names(self) -> list[str]:
        """Names that differ only in case are one file on some systems."""
        taken = {SUMMARY: SUMMARY, INDEX: INDEX}
        for audit in self._plan.audits:
            # The slash keeps the name of an audit that writes nothing apart from those of files.
            for name in (f"{audit.name}/", *(audit.name + ending for ending in audit.endings.values())):
                if name.casefold() in taken:
                    raise InputError(
                        f"{self._plan.path.name}: the name {quoted(audit.name)} is taken, by another audit or by the "
                        'index. Give each audit its own, as in name = "by area".'
                    )
                taken[name.casefold()] = name
        return [name for name in taken.values() if not name.endswith("/")]

    def _holds(self, file: Mapping[str, str]) -> bool:
        with suppress(OSError, ValueError), (self.path / file["name"]).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == file["sha256"]
        return False

    def _write(self, name: str, data: bytes, *, public: bool = False) -> None:
        with write_atomically(self.path / name, public=public) as stream:
            stream.write(data)


def _inputs(audit: Audit) -> list[Path]:
    try:
        sources = find_sources(audit.files, audit.settings)
    except InputError:  # that audit fails in its turn, and the others go on
        sources = list(audit.files)
    named = paths_read(sources, audit.settings)
    # What a refused folder holds must not be written over either.
    return [*named, *(file for path in named if os.path.isdir(path) for file in path.glob("*"))]


def _outcome(saved: dict) -> Outcome:
    files = {kind: {"name": Path(one["name"]).name, "sha256": one["sha256"]} for kind, one in saved["files"].items()}
    return Outcome(**{**saved, "state": State(saved["state"]), "inputs": tuple(saved["inputs"]), "files": files})


def _identity(path: Path) -> object:
    """What all names of one file share."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
