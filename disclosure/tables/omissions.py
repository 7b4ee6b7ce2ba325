"""How `ignore` names a whole sheet, or one of several tables on a sheet or in a file."""

import re
from collections.abc import Sequence

from disclosure.errors import Remedy

PREFIX = "sheet:"

_SHEET = re.compile(r', sheet "(.+?)"(?=$|[\s,:.;)])(?:, table (\d+))?')
_TABLE = re.compile(r"(?:^|[/\\(])([^/\\(]+?), table (\d+)")


def key_in(text: str) -> str | None:
    """Return a text such as `sheet:Farms/2` for the first sheet or table that a name or a message speaks of."""
    found = _SHEET.search(text) or _TABLE.search(text)
    return None if found is None else PREFIX + "/".join(filter(None, found.groups()))


def leaving_out(keys: Sequence[str]) -> Remedy:
    others = "" if len(keys) == 1 else f" and {len(keys) - 1:,} more that cannot be read either"
    return Remedy(f"To audit the rest without this table{others}, add", ignore=list(keys))
