"""The `firmcap` command."""

import gc
import io
import os
import sys
from importlib import import_module

# These need no settings or database. Run directly, they start at once and write nothing.
FILE_COMMANDS = {
    "check_bids": "afrr",
    "clear_afrr": "afrr",
    "clear_auction": "auctions",
    "entry_capacity": "adequacy",
    "forecast_czc": "afrr",
    "import_rts_gmlc": "adequacy",
    "non_availability": "settlement",
    "settle": "settlement",
    "share_revenue": "settlement",
    "show_prices": "afrr",
    "simulate_adequacy": "adequacy",
}


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may have no € or accents
        sys.stdout.reconfigure(errors="backslashreplace")
    name = sys.argv[1] if len(sys.argv) > 1 else ""
    if name in FILE_COMMANDS:
        gc.set_threshold(200_000)  # they make many objects and few cycles, so sweeps gain little
        module = import_module(f"{FILE_COMMANDS[name]}.management.commands.{name}")
        module.Command().run_from_argv(sys.argv)
        gc.freeze()  # nor does the sweep at exit
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(f"firmcap cannot start: {error}")
    execute_from_command_line(sys.argv)
