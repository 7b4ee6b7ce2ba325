"""The sheets and tables that the user leaves out. What they print may give away what the others hide."""

from disclosure.errors import mention
from disclosure.readers.grids.options import Options
from disclosure.tables.account import Caution, Line, Role
from disclosure.tables.omissions import key_in


def leave_out(name: str, options: Options) -> bool:
    """Tell whether this sheet or table is to be left out, and if so note that it was."""
    key = key_in(name)
    asked = key is not None and key.casefold() in map(str.casefold, options.omit)
    if asked:
        options.omitted[name] = None
    return asked


def account_of_omitted(options: Options) -> list[Line]:
    return [Line(name, Role.UNUSED, f"{name}: left out, as asked.") for name in options.omitted]


def cautions_of_omitted(options: Options) -> list[Caution]:
    names = list(options.omitted)
    if not names:
        return []
    more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
    cause = f"{names[0]}{more}: left out by " + mention("ignore") + ", so the whole cannot be called safe."
    return [Caution("tables that were left out", cause + " Check them by other means, or delete them.", False)]
