"""`disclosure app`."""

import argparse

from disclosure.app.server import HOST, serve
from disclosure.cli.console import Status, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"The app listens on {HOST} only, keeps uploads in memory, and sends nothing anywhere."
    parser.add_argument("--port", type=int, metavar="N", help="by default the first free one from 8501")
    parser.add_argument("--no-browser", action="store_true", help="print the address, and open nothing")
    parser.add_argument(
        "--proxy-host", metavar="NAME", help="also answer under this host name, for a proxy that signs users in"
    )


def run(arguments: argparse.Namespace) -> Status:
    def ready(address: str) -> None:
        say(f"The app is at {address}\nIt runs on this machine only. Press Ctrl-C to stop it.")
        if not arguments.no_browser:
            import webbrowser

            webbrowser.open(address)

    serve(arguments.port, arguments.proxy_host, ready)
    return Status.DONE
