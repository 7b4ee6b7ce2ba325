"""Runs `disclosure app`, and prints a line for each file that it writes and each outside host that it calls."""

import os
import sys

from disclosure.cli import main


def watch(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR) and isinstance(arguments[0], str | os.PathLike):
        if "__pycache__" not in str(arguments[0]) and str(arguments[0]) != os.devnull:
            print("LEAK: wrote", arguments[0], flush=True)
    elif event in ("socket.connect", "socket.sendto", "socket.getaddrinfo"):
        host = arguments[0] if event == "socket.getaddrinfo" else arguments[1][0]
        if host != "127.0.0.1":
            print("LEAK: called", host, flush=True)
            raise OSError("Only loopback may be called.")


if __name__ == "__main__":
    sys.addaudithook(watch)
    sys.exit(main(sys.argv[1:]))
