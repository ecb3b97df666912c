"""Running the server, a worker and the scheduler together, and stopping them together."""

import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable

from core.errors import Refused

HOST = "127.0.0.1"
_STOP_SECONDS = 8
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def run_all(port: int, when_ready: Callable[[], None]) -> None:
    """Returns on Ctrl-C, or raises if one of the three stops by itself."""
    stopping = threading.Event()
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: stopping.set())
    commands = (["serve", f"--host={HOST}", f"--port={port}"], ["worker"], ["scheduler"])
    children: dict[str, subprocess.Popen[bytes]] = {}
    try:
        for command in commands:
            arguments = [
                sys.executable,
                "-W",
                "ignore",
                "-m",
                "config",
                *command,
                "--verbosity=0",
                "--skip-checks",
            ]
            children[command[0]] = subprocess.Popen(arguments, stdin=subprocess.DEVNULL)  # noqa: S603
        ready = False
        while not stopping.wait(0.2):
            for name, child in children.items():
                # A terminal sends Ctrl-C to the children too, and they may hear it first.
                if child.poll() is not None and not stopping.wait(1):
                    raise Refused(f"`{name}` stopped by itself, with exit code {child.returncode}.")
            if not ready and (ready := is_listening(port)):
                when_ready()
    finally:
        _stop(list(children.values()))


def _stop(children: list["subprocess.Popen[bytes]"]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _STOP_SECONDS
    for child in children:
        try:
            child.wait(max(deadline - time.monotonic(), 0))
        except (
            subprocess.TimeoutExpired
        ):  # a job is still running; the next start's sweep resumes it
            child.kill()
            child.wait()
