"""One audit as a task that holds all its input, and its outcome, which holds all its files. Both can be pickled."""

import hashlib
import json
import os
import tempfile
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from pathlib import Path

import numpy as np

from disclosure import __version__
from disclosure.auditing import Result, audit_sources
from disclosure.auditing.inputs import files_read, find_sources
from disclosure.batch.plans import Audit
from disclosure.batch.project_files import project_bytes, zipped
from disclosure.batch.projects import public_files
from disclosure.bounds import Control
from disclosure.errors import CHOOSE, CheckError, InputError, Note, Remedy
from disclosure.findings.rows import VERDICTS
from disclosure.protection.folder import CONFIDENTIAL, PUBLIC
from disclosure.readers import Upload
from disclosure.readers.grids import sources
from disclosure.readers.grids.companions import is_companion
from disclosure.reports import summarize
from disclosure.settings import FLAGS, KEYS, Way


class State(StrEnum):
    """From the most pressing to the least."""

    FAILED = "failed"
    UNSAFE = "unsafe"
    UNDECIDED = "undecided"
    PENDING = "pending"
    SAFE = "safe"


@dataclass(frozen=True)
class Outcome:
    name: str
    state: State
    message: str = ""
    fault: bool = False  # the failure is not the input's
    verdicts: Mapping[str, int] = field(default_factory=dict)
    inputs: tuple[Mapping[str, str], ...] = ()
    files: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by kind: its name and SHA-256
    fingerprint: str | None = None


@dataclass(frozen=True, eq=False)
class Task:
    audit: Audit  # with uploads for paths
    beside: Mapping[Path, tuple[Upload, ...]] = field(repr=False)  # by folder, what a .tab file may need of it

    @property
    def name(self) -> str:
        return self.audit.name

    @property
    def uploads(self) -> list[Upload]:
        return files_read(self.audit.files, self.audit.settings)

    def fingerprint(self) -> str:
        """A checksum of all that the audit's files depend on. It survives moving the plan with its tables."""
        files = [*self.uploads, *(file for some in self.beside.values() for file in some)]
        settings = replace(self.audit.settings, jobs=None).plain()
        parts = [__version__, settings, asdict(self.audit.outputs), [named(file.name, file.data) for file in files]]
        if self.audit.project is not None:
            parts.append(named("project", project_bytes(self.audit.project)))
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


# An outcome, and the contents of its files by kind.
Product = tuple[Outcome, dict[str, bytes]]


def named(name: str, data: bytes) -> dict[str, str]:
    return {"name": name, "sha256": hashlib.sha256(data).hexdigest()}


def failure(name: str, message: str, *, fault: bool = False) -> Product:
    return Outcome(name, State.FAILED, KEYS.say(message), fault), {}


def load_task(audit: Audit) -> Task:
    """Read an audit's files, so that what is checksummed is what is audited, on whatever machine."""
    if audit.project is not None:
        return Task(audit, {})
    audit = replace(audit, files=tuple(find_sources(audit.files, audit.settings)))
    loaded = audit.with_files(lambda path: sources.from_disk(str(path)))
    files = files_read(loaded.files, loaded.settings)
    if loaded.settings.metadata is None and not any(sources.suffix(file) in (".tab", ".rda") for file in files):
        return Task(loaded, {})
    return Task(loaded, {file.folder: tuple(_companions(file.folder)) for file in files})


def perform(task: Task) -> Product:
    """Audit, and make the files. No error leaves this function, since a cluster would log it with the task."""
    try:
        with _unpacked(task) as audit:
            # One core unless the plan says otherwise: tables run side by side, and alike on every machine.
            control = Control(audit.settings.time_limit, audit.settings.jobs or 1)
            result, release = _work(audit, control)
        contents = audit.outputs.contents(result, control) | release
        verdicts = dict(zip(VERDICTS, np.bincount(result.rows.verdicts, minlength=len(VERDICTS)).tolist(), strict=True))
        summary = summarize(result, most=0)
    except InputError as error:
        return failure(task.name, error.message)
    except MemoryError:
        way = Remedy("Run fewer at once, with", jobs=CHOOSE)
        return failure(task.name, FLAGS.say(Note("There is not enough memory for this table.", way)))
    except CheckError as error:
        return failure(task.name, f"An internal check failed. {error} Please report this.", fault=True)
    except Exception:
        return failure(
            task.name, f"This is a fault in disclosure. Please report it.\n{traceback.format_exc()}", fault=True
        )
    inputs = tuple(named(file.name, file.data) for file in task.uploads)
    message = " ".join([summary.headline, *summary.warnings])
    return Outcome(
        task.name, State(result.decision), message, False, verdicts, inputs, {}, task.fingerprint()
    ), contents


def _work(audit: Audit, control: Control) -> tuple[Result, dict[str, bytes]]:
    """A project that protects gives its release, and the audit of that."""
    project = audit.project
    if project is None:
        return audit_sources(audit.files, audit.settings, control), {}
    if project.way is None:
        return project.audit(control), {}
    if project.way is Way.NOISE and project.keys is None and project.choices.record_key is None:
        raise InputError(
            "The project has no record keys. Each run would draw others, and two noises give a count away. "
            "Protect it once in the app, and save it again."
        )
    protected = project.protect(project.way, control)
    return protected.audit, {PUBLIC: zipped(public_files(protected)), CONFIDENTIAL: zipped(protected.confidential)}


def _companions(folder: Path) -> Iterator[Upload]:
    with suppress(OSError):
        for name in sorted(os.listdir(folder)):
            if is_companion(Upload(name, b"")) and (folder / name).is_file():
                yield sources.from_disk(str(folder / name))


@contextmanager
def _unpacked(task: Task) -> Iterator[Audit]:
    """A worker's own disk says nothing of the plan's, so the files beside a .tab file get a private folder there."""
    if not task.beside:
        yield task.audit.with_files(lambda file: replace(file, folder=None))
        return
    with tempfile.TemporaryDirectory(prefix="disclosure-") as top:
        folders = {folder: Path(top, str(number)) for number, folder in enumerate(task.beside)}
        for folder, copy in folders.items():
            copy.mkdir()
            for file in task.beside[folder]:
                (copy / file.name).write_bytes(file.data)
        yield task.audit.with_files(lambda file: replace(file, folder=folders[file.folder]))
