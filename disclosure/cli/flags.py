"""The settings of an audit as command-line flags."""

import argparse
from collections.abc import Iterable
from typing import Any

from disclosure.auditing import OPTIONS, Settings
from disclosure.auditing.options import Form, Topic


class Once(argparse.Action):
    """Refuses a second value, which would silently replace the first."""

    def __call__(self, parser: argparse.ArgumentParser, namespace: Any, values: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, values):
            parser.error(f"{flag} is given twice. Keep one")
        setattr(namespace, self.dest, values)


def add_settings(parser: argparse.ArgumentParser, topics: Iterable[Topic] = Topic) -> None:
    groups = {topic: parser.add_argument_group(topic) for topic in topics}
    for name, option in OPTIONS.items():
        if option.topic not in groups:
            continue
        how: dict[str, Any] = {"action": "store_true"}
        if option.form is not Form.SWITCH:
            how = {"action": "append" if option.form in (Form.NAMES, Form.SEVERAL) else Once, "metavar": option.metavar}
        purpose = option.help.replace("%", "%%") + ("; repeatable" if option.form is Form.SEVERAL else "")
        groups[option.topic].add_argument(option.flag, dest=name, help=purpose, **how)


def read_settings(arguments: argparse.Namespace) -> Settings:
    given = {name: value for name in OPTIONS if (value := getattr(arguments, name, None)) is not None}
    return Settings.of({n: ",".join(value) if OPTIONS[n].form is Form.NAMES else value for n, value in given.items()})
