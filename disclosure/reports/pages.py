"""Filling the templates of the HTML pages. Every value is escaped, and no page may make a request."""

from functools import cache
from typing import Any

import jinja2

from disclosure.phrases import printable

_LONGEST_LABEL = 120


def render(template: str, **values: Any) -> bytes:
    return _environment().get_template(template).render(values).encode(errors="replace")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("disclosure.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number="{:,}".format, text=_text)
    return environment


def _text(value: object, longest: int = _LONGEST_LABEL) -> str:
    """Spell out what would be invisible or would turn the line around. Long labels often differ only at the end."""
    text = printable(str(value))
    return text if len(text) <= longest else f"{text[: longest - 21]}…{text[-20:]}"
