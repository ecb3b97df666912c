"""The frame of every command: its help, its progress bar, and how it says no."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from django.core.management.base import (
    BaseCommand,
    CommandError,
    CommandParser,
    DjangoHelpFormatter,
)
from django.db import OperationalError, ProgrammingError

from core.commands.progress import ProgressBar
from core.errors import Refused

_EXAMPLE = "example:"
_DJANGOS_OPTIONS = {
    *("force_color", "no_color", "pythonpath", "settings"),
    *("skip_checks", "traceback", "verbosity", "version"),
}


class _HelpFormatter(DjangoHelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """An example is never wrapped, so that it can be pasted."""
        return text if text.startswith(_EXAMPLE) else super()._fill_text(text, width, indent)


class FirmcapCommand(BaseCommand):
    """Subclasses give `help`, `examples` and `handle`, and may raise `Refused`."""

    examples: Sequence[str]

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        # A checkout has no `firmcap` on its path.
        typed = f"{sys.orig_argv[0]} {sys.argv[0]}" if prog_name == "manage.py" else "firmcap"
        epilog = "\n".join([_EXAMPLE, *(f"  {typed} {each}" for each in self.examples)])
        parser = super().create_parser(
            "firmcap", subcommand, epilog=epilog, formatter_class=_HelpFormatter, **kwargs
        )
        for action in parser._actions:
            if action.dest in _DJANGOS_OPTIONS:  # they still work, but would drown our own
                action.help = argparse.SUPPRESS
        return parser

    def execute(self, *args: Any, **options: Any) -> str | None:
        self.progress = ProgressBar(options.get("stderr") or sys.stderr)
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            count = len(refusal.faults)
            raise CommandError(f"{count} faults\n{refusal}" if count > 1 else refusal) from refusal
        except (OperationalError, ProgrammingError) as error:
            raise CommandError(
                f"The database cannot be used: {str(error).strip()}\n"
                "If it is new, or firmcap was upgraded, run `firmcap migrate` first."
            ) from error

    def note(self, text: str) -> None:
        with self.progress.paused():
            self.stderr.write(f"Note: {text}", self.style.WARNING)
