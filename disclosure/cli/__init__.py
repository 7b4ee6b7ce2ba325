"""The `disclosure` command."""

from disclosure.cli.commands import main

__all__ = ["main"]
