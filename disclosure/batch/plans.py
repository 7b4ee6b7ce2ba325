"""The plan file: TOML whose keys are the settings of an audit, and what to write for each."""

import difflib
import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from disclosure import datasets
from disclosure.auditing import OPTIONS, Settings
from disclosure.batch.outputs import Outputs
from disclosure.batch.project_files import is_project, read_project
from disclosure.batch.projects import Project
from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.protection.folder import CONFIDENTIAL, PUBLIC
from disclosure.readers import Upload
from disclosure.readers.grids import sources
from disclosure.settings import KEYS, Form, Topic
from disclosure.settings.audit import SPELLINGS
from disclosure.settings.options import plain
from disclosure.settings.spelling import flag
from disclosure.settings.values import several, split_hierarchies

VERSION = 1

_OUTPUT_KEYS = tuple(field.name for field in fields(Outputs))
_OWN_KEYS = ("name", "files", "example")
_SPELLINGS = {
    **SPELLINGS,
    **{key: key for key in (*_OUTPUT_KEYS, *_OWN_KEYS)},
    "file": "files",
}
# What some file system refuses, hides or takes for a device.
_UNFIT = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]|^[. ]|[. ]$|^(?i:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)')
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Audit:
    """Its files, and those that its settings name, are full paths until `with_files` puts their bytes in."""

    name: str
    files: tuple[Any, ...]
    settings: Settings
    outputs: Outputs
    project: Project | None = None  # if it comes from one, which then does the work

    @property
    def endings(self) -> dict[str, str]:
        protects = self.project is not None and self.project.way is not None
        return self.outputs.endings | (
            {PUBLIC: f".{PUBLIC}.zip", CONFIDENTIAL: f".{CONFIDENTIAL}.zip"} if protects else {}
        )

    def with_files(self, convert: Callable[[Any], Any]) -> "Audit":
        return replace(self, files=tuple(map(convert, self.files)), settings=_with_files(self.settings, convert))


@dataclass(frozen=True)
class Plan:
    path: Path
    audits: tuple[Audit, ...]


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan, and refuse it whole for any fault of its own. Its tables are not opened.

    A project is a plan of one audit.
    """
    file = sources.load(path)
    full = Path(os.path.expanduser(path)).absolute()
    if not is_project(file):
        return Plan(full, audits_in(file, full.parent))
    project = read_project(file)
    audit = Audit(_fit(_stem(file.name)), project.files, project.settings, Outputs(("html", "csv")), project)
    return Plan(full, (audit,))


def audits_in(file: Upload, folder: Path) -> tuple[Audit, ...]:
    """Return the audits of a plan that lies in this folder."""
    try:
        content = tomllib.loads(sources.decode(file)[0])
    except InputError:  # its advice is `encoding`, which a plan does not have
        raise InputError(f"{file.name} is not UTF-8 text, as a plan must be. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{file.name} is not TOML: {error}. Put text in quotes, and a path with backslashes in single quotes."
        ) from None
    version = content.pop("format_version", VERSION)
    if version != VERSION:
        newer = isinstance(version, int) and version > VERSION
        way = "Upgrade disclosure" if newer else f"Write format_version = {VERSION}, without quotes"
        raise InputError(f"{file.name} has format_version {version!r}, and this version reads {VERSION}. {way}.")
    defaults, entries = content.pop("defaults", {}), content.pop("audit", [])
    for key in content:
        raise InputError(f"{file.name}: {quoted(key)} is out of place. Put settings under [defaults] or [[audit]].")
    if not (isinstance(entries, list) and entries and all(isinstance(one, dict) for one in (defaults, *entries))):
        raise InputError(f"{file.name} needs an [[audit]] line above each audit, and may have one [defaults].")
    place, audits = "[defaults]", []
    try:
        shared = _named(defaults)
        for key in shared.keys() & {"name"}:
            raise InputError(f"Each audit has its own {key}. Move it under an [[audit]].")
        for number, entry in enumerate(entries, 1):
            place = f"audit {number}" + (f" ({quoted(entry['name'])})" if "name" in entry else "")
            audits.append(_audit(_inherited(shared, _named(entry)), folder))
    except InputError as error:
        raise InputError(KEYS.say(error.message), place=f"{file.name}, {place}") from None
    return tuple(audits)


def plan_text(tables: Sequence[sources.File], settings: Settings, name: str | None = None) -> str:
    """Return the plan that repeats an audit. An upload is named without a folder, so it belongs beside the plan."""

    def named(file: Any) -> str:
        if not isinstance(file, str | os.PathLike | Upload):
            raise InputError(f"A plan names files, and a {type(file).__name__} is none. Save it as a file first.")
        return str(plain(file))

    files = [named(table) for table in tables]
    keys = {"name": _fit(name or _stem(files[0])), "files": files, **_with_files(settings, named).plain()}
    # Each setting is one line, so that it can be moved to [defaults].
    lines = [line for key, value in {**keys, "out": ["html", "csv"]}.items() for line in _lines([key], value)]
    head = f"# Put this beside the files that it names, and run: disclosure batch plan.toml {flag('out_dir')} reports"
    return "\n".join([head, f"format_version = {VERSION}", "", "[[audit]]", *lines, ""])


def _lines(path: list[str], value: Any) -> list[str]:
    if isinstance(value, dict) and value:
        return [line for key, item in value.items() for line in _lines([*path, key], item)]
    key = ".".join(tomli_w.dumps({part: 0}).removesuffix(" = 0\n") for part in path)
    return [f"{key} = {_inline(value)}"]


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return "{}" if value == {} else tomli_w.dumps({"k": value}).removeprefix("k = ").removesuffix("\n")


def _named(entry: Mapping[str, Any]) -> dict[str, Any]:
    named = {}
    for key, value in entry.items():
        name = _SPELLINGS.get(key.replace("-", "_"))
        if name is None:
            close = difflib.get_close_matches(key, list(_SPELLINGS), n=1)
            hint = f"Did you mean {quoted(close[0])}?" if close else "docs/batch.md lists the keys."
            if key in ("check", "scheduler", "format_version"):
                hint = "Put it on the first line." if key == "format_version" else f"Run the batch with {flag(key)}."
            raise InputError(f"There is no key {quoted(key)}. {hint}")
        if name in named:
            raise InputError(f"{quoted(name)} is given twice, under two spellings. Keep one.")
        named[name] = value if value is False or name not in OPTIONS else _typed(name, value)
    return named


def _typed(name: str, value: Any) -> Any:
    """TOML can give any type to any key, where the command line gives only text."""
    form = OPTIONS[name].form
    if form is Form.TEXT and type(value) in (int, float):
        value = str(value)
    kinds: dict[Form, Any] = {Form.TEXT: str, Form.FILE: str, Form.NAMES: str | list, Form.SECONDS: int | float | str}
    if not isinstance(value, kinds.get(form, object)) or (value is True and form is not Form.SWITCH):
        raise InputError(
            f"{name} cannot be {quoted(value)}. It stands for {OPTIONS[name].flag} {OPTIONS[name].metavar}."
        )
    return OPTIONS[name].checked(value)


def _inherited(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """An audit takes the defaults that suit its kind, unless it says otherwise. `false` takes a default away."""
    left_out: set[str] = set()
    for rivals in ({"margins", "order"}, {"files", "example"}):
        left_out |= rivals if any(own.get(key, False) is not False for key in rivals) else set()
    if own.get("published", defaults.get("published") and "margins" not in left_out):
        left_out |= {name for name, option in OPTIONS.items() if option.topic is Topic.MARGINS}
    elif {"margins", "order", "example"} & {*defaults, *own}:
        left_out |= {name for name, option in OPTIONS.items() if option.topic is Topic.PUBLISHED}
    merged = {key: value for key, value in defaults.items() if key not in left_out} | own
    return {key: value for key, value in merged.items() if value is not False}


def _audit(keys: dict[str, Any], folder: Path) -> Audit:
    def located(file: Any) -> Path:
        if not isinstance(file, str | Path) or file == "" or "\0" in str(file):
            raise InputError(f"{quoted(file)} is no file name. Write one in quotes.")
        return folder / os.path.expanduser(file)

    files = several(keys.get("files", []))
    if bool(files) == ("example" in keys):
        raise InputError('Name the table once, with file = "cases.csv", files = ["a.csv", "b.csv"] or example.')
    if not files:
        files = [datasets.path(str(keys["example"]))]
        if not {"margins", "order"} & keys.keys():
            keys["margins"] = datasets.DATASETS[keys["example"]].margins
    name = str(keys.get("name", _fit(_stem(located(files[0])))))
    if name != _fit(name):
        raise InputError(f"The name {quoted(name)} cannot be that of a file. Choose one such as {quoted(_fit(name))}.")
    settings = Settings.of({key: value for key, value in keys.items() if key in OPTIONS})
    outputs = Outputs.of({key: value for key, value in keys.items() if key in _OUTPUT_KEYS})
    return Audit(name, tuple(files), settings, outputs).with_files(located)


def _with_files(settings: Settings, convert: Callable[[Any], Any]) -> Settings:
    changes = {name: convert(file) for name, file in settings.given().items() if OPTIONS[name].form is Form.FILE}
    for variable, file in split_hierarchies(settings.hierarchies):
        changes.setdefault("hierarchies", {}).setdefault(variable, []).append(convert(file))
    return replace(settings, **changes)


def _stem(file: str | Path) -> str:
    return Path(Path(file).name.removesuffix(".gz")).stem


def _fit(name: str) -> str:
    return _UNFIT.sub("_", name.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore")) or "audit"
