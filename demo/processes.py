"""Running the server, the workers and the scheduler together, and stopping them together."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import partial

from celery.platforms import set_pdeathsig  # type: ignore[attr-defined]

from core.errors import Refused
from core.models import Job

HOST = "127.0.0.1"
_STOP_SECONDS = 8
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def run_all(port: int, when_ready: Callable[[], None]) -> None:
    """Returns on Ctrl-C, or raises if one of them stops by itself."""
    stopping = threading.Event()
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: stopping.set())
    commands = {
        "serve": ["serve", f"--host={HOST}", f"--port={port}"],
        **{f"worker {queue}": ["worker", f"--queue={queue}"] for queue in Job.Queue.values},
        "scheduler": ["scheduler"],
    }
    children: dict[str, subprocess.Popen[bytes]] = {}
    try:
        for name, command in commands.items():
            children[name] = _start(command, port)
        ready = False
        while not stopping.wait(0.2):
            for name, child in children.items():
                if child.poll() is not None:
                    raise Refused(f"`{name}` stopped by itself, with exit code {child.returncode}.")
            if not ready and (ready := is_listening(port)):
                when_ready()
    finally:
        _stop(children)


def _start(command: list[str], port: int) -> "subprocess.Popen[bytes]":
    """In a group of its own: Celery stops untidily if it hears both the terminal and us."""
    return subprocess.Popen(  # noqa: S603
        [
            sys.executable,
            "-W",
            "ignore",
            "-m",
            "config",
            *command,
            "--verbosity=0",
            "--skip-checks",
        ],
        env={**os.environ, "PORT": str(port)},
        stdin=subprocess.DEVNULL,
        process_group=0,
        preexec_fn=partial(set_pdeathsig, "SIGTERM"),  # on Linux, even if we are killed outright
    )


def _stop(children: dict[str, "subprocess.Popen[bytes]"]) -> None:
    for name, child in children.items():
        # On SIGTERM, gunicorn would wait for the browser's idle connections.
        child.send_signal(signal.SIGINT if name == "serve" else signal.SIGTERM)
    deadline = time.monotonic() + _STOP_SECONDS
    for child in children.values():
        try:
            child.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:  # a job is still running; the next start resumes it
            os.killpg(child.pid, signal.SIGKILL)
            child.wait()
