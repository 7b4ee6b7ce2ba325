"""Streamlit's server, set up so that nothing leaves the machine or reaches its disk."""

import os
import re
import socket
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from disclosure.errors import CHOOSE, InputError, Remedy, mention

HOST = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)

# .streamlit/config.toml repeats these.
OPTIONS: dict[str, Any] = {
    "server.address": HOST,
    "server.allowedHosts": [HOST, "localhost"],  # or a web page could reach the app under a name of its own
    # These are stated, default or not, because a stray config.toml or variable could open the app to other sites.
    "server.enableXsrfProtection": True,
    "server.xsrfCookieSameSite": "lax",
    "server.enableCORS": True,
    "server.corsAllowedOrigins": [],
    "server.enableAgentApi": False,
    "server.enableStaticServing": False,
    "browser.serverAddress": HOST,  # it counts as an allowed origin
    "client.allowedOrigins": [],  # sites that may steer the app in a frame
    "global.developmentMode": False,  # it allows every origin
    "server.showEmailPrompt": False,
    "server.fileWatcherType": "none",
    "server.maxUploadSize": 1024,  # megabytes: the readers' limit
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,  # they hand the message to a search engine
    "client.toolbarMode": "viewer",
    "client.disableDataExport": True,  # it saves one page only, with labels as live formulas
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # it would halt a running audit at every redraw of its progress
    "theme.baseFontSize": 15,
    "theme.light.primaryColor": "#0b66a8",
    "theme.dark.primaryColor": "#2f84c9",
}


def serve(port: int | None, proxy_host: str | None, ready: Callable[[str], None]) -> None:
    """Run until Ctrl-C. `ready` is called with the address once the server answers."""
    options = {**OPTIONS, "server.port": _free_port(port), "server.baseUrlPath": ""}
    options |= {"server.headless": True, "logger.hideWelcomeMessage": True, "logger.level": "warning"}
    if proxy_host is not None:
        if not re.fullmatch(r"[\w.-]+", proxy_host):
            raise InputError(
                mention("proxy_host") + f" {proxy_host!r} is no host name. Write one such as audit.example.org."
            )
        options["server.allowedHosts"] = [*OPTIONS["server.allowedHosts"], proxy_host]
        options["server.corsAllowedOrigins"] = [f"https://{proxy_host}"]
    from streamlit.web import bootstrap

    confine()
    bootstrap.load_config_options(options)
    threading.Thread(target=_announce, args=(options["server.port"], ready), daemon=True).start()
    bootstrap.run(str(Path(__file__).with_name("script.py")), False, [], options)


def confine() -> None:
    """Close the two ways out for which Streamlit has no option."""
    from starlette.formparsers import MultiPartParser
    from streamlit import net_util

    # An upload of more than this many bytes goes to a temporary file. Zero means never.
    MultiPartParser.spool_max_size = 0
    # To judge a request from an unknown origin, Streamlit asks an outside host for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


def _free_port(wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 2**16:
        raise InputError(
            mention("port") + f" {wanted} is no port. Give one from 1024 to 65535, or leave the option out."
        )
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        with socket.socket() as probe:
            # As the server does, so that a port is free as soon as an earlier app has stopped.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
            try:
                probe.bind((HOST, port))
            except OSError as error:
                cause = f"Port {port} cannot be used: {error.strerror}."
            else:
                return port
    raise InputError(cause, Remedy("Choose another with", port=CHOOSE))


def _announce(port: int, ready: Callable[[str], None]) -> None:
    while True:
        with socket.socket() as probe:
            if probe.connect_ex((HOST, port)) == 0:
                return ready(f"http://{HOST}:{port}")
        time.sleep(0.1)
