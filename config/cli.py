"""The `firmcap` command."""

import gc
import io
import os
import signal
import sys
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from config.catalogue import COMMANDS, FILE_COMMANDS, overview
from core.imports import defer


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may have no € or accents
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:  # as after `| head`; without this, the flush at exit fails again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)


def _run(arguments: list[str]) -> None:
    match arguments:
        case [] | ["help" | "--help" | "-h"] | ["help", "--help" | "-h"]:
            print(overview())
        case ["version" | "--version"]:
            print(f"firmcap {_version()}")
        case ["help", "--all"]:
            _run_with_settings(["help"])
        case ["help" | "--help" | "-h", name] if not name.startswith("-"):
            _run([name, "--help"])
        case [name, *_] if name in FILE_COMMANDS:
            _run_on_files(name, arguments)
        case [name, *_] if name not in COMMANDS and (meant := _meant_by(name)):
            sys.exit(f"Unknown command: {name!r}. Did you mean {meant}?")
        case _:
            _run_with_settings(arguments)


def _meant_by(name: str) -> str:
    """Only a near miss, which is none of Django's commands. Django suggests for the rest."""
    return " or ".join(get_close_matches(name.lower(), COMMANDS, cutoff=0.8))


def _version() -> str:
    import tomllib
    from importlib.metadata import version

    root = Path(__file__).parent.parent
    if (root / "manage.py").exists():  # a checkout, which need not be installed
        return str(tomllib.loads((root / "pyproject.toml").read_text())["project"]["version"])
    return version("firmcap")


def _run_on_files(name: str, arguments: list[str]) -> None:
    """With no settings, so that it starts at once and makes no home."""
    gc.set_threshold(200_000)  # they make many objects and few cycles, so sweeps gain little
    defer("django.core.checks")  # every command imports them, and these run none
    module = import_module(f"{COMMANDS[name].app}.management.commands.{name}")
    module.Command().run_from_argv([sys.argv[0], *arguments])
    gc.freeze()  # nor does the sweep at exit


def _run_with_settings(arguments: list[str]) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(f"firmcap cannot start: {error}")
    execute_from_command_line([sys.argv[0], *arguments])
