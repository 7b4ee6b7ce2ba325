"""The settings of an audit as command-line flags."""

import argparse
from collections.abc import Iterable, Mapping
from typing import Any

from disclosure.settings import OPTIONS, Form, Option, Settings, Topic


class Once(argparse.Action):
    """Refuses a second value, which would silently replace the first."""

    def __call__(self, parser: argparse.ArgumentParser, namespace: Any, values: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, values):
            parser.error(f"{flag} is given twice. Keep one")
        setattr(namespace, self.dest, values)


def add_flag(group: Any, option: Option) -> None:
    how: dict[str, Any] = {"action": "store_true"}
    if option.form is not Form.SWITCH:
        how = {"action": "append" if option.form in (Form.NAMES, Form.SEVERAL) else Once, "metavar": option.metavar}
    purpose = option.help.replace("%", "%%") + ("; repeatable" if option.form is Form.SEVERAL else "")
    group.add_argument(option.flag, dest=option.name, help=purpose, **how)


def add_settings(parser: argparse.ArgumentParser, topics: Iterable[Topic] = Topic) -> None:
    groups = {topic: parser.add_argument_group(topic) for topic in topics}
    for option in OPTIONS.values():
        if option.topic in groups:
            add_flag(groups[option.topic], option)


def read_flags(arguments: argparse.Namespace, options: Mapping[str, Option]) -> dict[str, Any]:
    given = {name: value for name, value in vars(arguments).items() if name in options and value is not None}
    return {name: ",".join(value) if options[name].form is Form.NAMES else value for name, value in given.items()}


def read_settings(arguments: argparse.Namespace) -> Settings:
    return Settings(**read_flags(arguments, OPTIONS))
