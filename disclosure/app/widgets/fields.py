"""A control for any setting, from the setting's own description. It shows the project's value, and changes it."""

import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from disclosure.app.state import session
from disclosure.app.state.workspace import File, digest
from disclosure.app.widgets import display, forms, names, wording
from disclosure.batch.project_files import names_files
from disclosure.errors import InputError, Remedy
from disclosure.readers import PRESETS
from disclosure.readers.grids.sources import check_unpacked, suffix
from disclosure.readers.layouts.tidy import split_headings
from disclosure.settings import CHOICES, Form
from disclosure.settings.spelling import DESCRIPTIONS
from disclosure.settings.values import several, split_hierarchies, split_names
from disclosure.tables.margins import split_margins

# Text that lists several columns.
_JOINED = ("count", "amount")
_OFFERED = {"separator": (",", ";", "tab", "|"), "decimal": (".", ","), "hidden": (), "names": ()}
_MOST_LISTED = 12
_MOST_MARGINS = 300


def value_of(name: str) -> Any:
    project = session.project()
    return getattr(project.choices if name in CHOICES else project.settings, name)


def bound(key: str, value: Any, keep: Callable[[Any], None]) -> dict[str, Any]:
    """Return the arguments that make a widget show this value, and hand any other to `keep`."""
    # Setting it needlessly would wipe out what the user is typing.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: keep(st.session_state[key])}


def inbox(title: str, key: str, take: Callable[[list[File]], None], **how: Any) -> None:
    """Show an uploader that hands its files over, and is then empty again."""
    own = f"{key} {st.session_state.setdefault('deliveries', 0)}"

    def deliver() -> None:
        st.session_state["deliveries"] += 1
        uploaded = st.session_state[own] or []
        with session.refusing():
            take(
                [File.of(one.name, one.getvalue()) for one in (uploaded if isinstance(uploaded, list) else [uploaded])]
            )

    st.file_uploader(title, key=own, on_change=deliver, **how)


def field(
    name: str, scope: str = "", offered: Sequence[str] | None = None, hint: str | None = None, first: str | None = None
) -> None:
    """`scope` tells apart two controls of one setting. For one that has a form, `first` is the form's first part."""
    option, title, value = DESCRIPTIONS[name], names.setting(name), value_of(name)
    key = f"{name} {scope}".strip()
    if names_files(name):
        return _files(name, key)
    if name in ("keep", "hide", "groupings"):
        where = "under What to check" if name == "groupings" else "by clicking them in the table"
        return display.aside(f"{title} are chosen {where}.")
    if option.form is Form.SEVERAL or forms.has_form(name):
        return _entry(name, key, first)

    def keep(new: Any) -> None:
        session.change(**{name: None if new in ("", []) else new})

    about = None if re.search("[=*']|:[0-9]", option.help) else display.label(wording.sentence(option.help) + ".")
    usual: dict[str, Any] = {"help": about, "placeholder": hint or "None"}
    if option.form is Form.SWITCH:
        st.checkbox(title, help=about, **bound(key, value, keep))
    elif option.form in (Form.INTEGER, Form.SECONDS):
        number = int(value) if isinstance(value, int | float) and value < 10**15 else None
        st.number_input(title, option.least, value=None, step=1, **usual, **bound(key, number, keep))
    elif option.choices:
        st.selectbox(
            title, option.choices, format_func=partial(names.choice, name), help=about, **bound(key, value, keep)
        )
    elif name == "preset":
        titles = {word: preset.title for word, preset in PRESETS.items()}
        known = value if value in titles else None
        st.selectbox(title, list(titles), None, titles.__getitem__, placeholder="None", **bound(key, known, keep))
    elif name == "must_publish":
        _margins(title, key, value, keep)
    elif option.form is Form.NAMES or name in _JOINED:
        _names(name, key, _offered(name, offered), keep, usual)
    else:
        _text(name, key, _offered(name, offered), keep, usual)


def others(settings: Iterable[str], scope: str, title: str = "Change something else") -> None:
    """List those of these settings that are in force, and offer the control of any of them."""
    settings = sorted(settings, key=names.setting)
    in_force(settings, scope)
    how: dict[str, Any] = {"key": f"other {scope}", "placeholder": title, "label_visibility": "collapsed"}
    chosen = st.selectbox(title, settings, None, names.setting, **how)
    if chosen is not None:
        field(chosen, f"other {scope}")


def in_force(settings: Iterable[str], scope: str) -> None:
    given = session.project().given()
    every = [(name, *entry) for name in settings if name in given for entry in wording.entries(name, given[name])]
    if not every:
        return
    with st.container(horizontal=True, gap="xsmall"):
        for number, (name, words, rest) in enumerate(every[-_MOST_LISTED:]):
            remove = partial(session.change, **{name: rest})
            key = f"remove {scope} {number} {digest(words)[:8]}"
            st.button(display.label(words), key, "Take this back", remove, icon=":material/close:")
    if len(every) > _MOST_LISTED:
        display.aside(f"And {len(every) - _MOST_LISTED:,} more.")


def _offered(name: str, offered: Sequence[str] | None) -> Sequence[str]:
    if offered is not None or name in _OFFERED:
        return _OFFERED[name] if offered is None else offered
    of_columns = DESCRIPTIONS[name].metavar in ("COLUMN", "VARIABLE", "A,B", "A,B,C")
    return list(session.session().vocabulary.labels) if of_columns else ()


def _names(name: str, key: str, offered: Sequence[str], keep: Callable[[Any], None], usual: dict[str, Any]) -> None:
    value = value_of(name)
    joined = name in _JOINED
    chosen = (
        split_headings(value, list(offered)) if joined and isinstance(value, str) else list(split_names(value) or ())
    )
    how = bound(key, chosen, (lambda new: keep(",".join(new))) if joined else keep)
    st.multiselect(
        names.setting(name), list(dict.fromkeys([*offered, *chosen])), accept_new_options=True, **usual, **how
    )


def _text(name: str, key: str, offered: Sequence[str], keep: Callable[[Any], None], usual: dict[str, Any]) -> None:
    value = value_of(name)
    text = None if value is None else str(value)
    if offered:
        options = list(dict.fromkeys([*offered, *filter(None, [text])]))
        st.selectbox(names.setting(name), options, None, accept_new_options=True, **usual, **bound(key, text, keep))
    else:
        st.text_input(names.setting(name), **usual, **bound(key, text or "", keep))


def _margins(title: str, key: str, value: Any, keep: Callable[[Any], None]) -> None:
    released = split_margins(st.session_state.get("margins in force") or ())
    sizes = range(1, max(map(len, released), default=0) + 1)
    below = (some for size in sizes for margin in released for some in itertools.combinations(margin, size))
    chosen = split_margins(value) if value else []
    offered = {names.margin(margin): margin for margin in [*itertools.islice(below, _MOST_MARGINS), *chosen]}
    how = bound(key, list(map(names.margin, chosen)), lambda new: keep([offered[one] for one in new]))
    st.multiselect(title, list(offered), placeholder="None", **how)


def _entry(name: str, key: str, first: str | None) -> None:
    entry = forms.ask(name, key, first)
    several_values = DESCRIPTIONS[name].form is Form.SEVERAL
    remedy = Remedy("Add", **{name: [entry] if several_values else entry})
    st.button("Apply", f"{key} apply", on_click=session.apply, args=(remedy,), disabled=entry is None)


def _files(name: str, key: str) -> None:
    title, value = names.setting(name), value_of(name)
    if DESCRIPTIONS[name].form is Form.FILE:
        return inbox(title, key, lambda files: session.change(**{name: files[0]}))
    if name != "hierarchies":
        kept = [] if value is None else several(value)
        return inbox(
            title, key, lambda files: session.change(**{name: kept + _unpacked(files)}), accept_multiple_files=True
        )
    variable = forms.choose("Variable", list(session.session().vocabulary.labels), f"{key} variable")
    about = "A .hrc file, or a CSV file with a child and its parent in each row."
    inbox(title, key, lambda files: add_hierarchy(variable, files[0]), disabled=not variable, help=about)


def _unpacked(files: list[File]) -> list[File]:
    """An earlier release may come as the archive in which it was downloaded."""
    unpacked = [file for file in files if suffix(file) != ".zip"]
    for file in (file for file in files if suffix(file) == ".zip"):
        if not zipfile.is_zipfile(io.BytesIO(file.data)):
            raise InputError(f"{file.name} is a damaged archive. Download it again, or give the files within it.")
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            check_unpacked(file.name, sum(member.file_size for member in archive.infolist()))
            unpacked += [File.of(name, archive.read(name)) for name in archive.namelist() if "/" not in name]
    return unpacked


def add_hierarchy(variable: str, file: Any) -> None:
    """The file stops being one of the tables, if it was."""
    project = session.project()
    trees: dict[str, list[Any]] = {}
    for name, tree in [*split_hierarchies(project.settings.hierarchies), (variable, file)]:
        trees.setdefault(name, []).append(tree)
    session.put(project.changed(hierarchies=trees).without(file))
