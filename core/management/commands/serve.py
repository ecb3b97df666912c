import gc
import os
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connections

from core.commands.arguments import add_port, whole_number
from core.commands.frame import FirmcapCommand


class Command(FirmcapCommand):
    help = "Serve the pages and the API with gunicorn. Jobs also need `worker` and `scheduler`."
    examples = ("serve --port 8080 --workers 4",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host",
            default=os.environ.get("FIRMCAP_HOST") or "127.0.0.1",
            help="the address to listen on (default: $FIRMCAP_HOST, or 127.0.0.1)",
        )
        add_port(parser)
        parser.add_argument(
            "--workers",
            type=whole_number(1, 1024),
            default=os.environ.get("WEB_CONCURRENCY") or "2",
            metavar="N",
            help="processes, each with four threads (default: $WEB_CONCURRENCY, or 2)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from gunicorn.app.base import BaseApplication

        from config.wsgi import application

        def announce(_arbiter: object) -> None:
            if options["verbosity"] and not settings.PRODUCTION:
                self.stdout.write(f"Serving on http://{options['host']}:{options['port']}/")
                self.stdout.flush()

        class Server(BaseApplication):  # type: ignore[misc]
            def load_config(self) -> None:
                self.cfg.set("bind", f"{options['host']}:{options['port']}")
                self.cfg.set("workers", options["workers"])
                self.cfg.set("threads", 4)
                self.cfg.set("graceful_timeout", 5)
                self.cfg.set("control_socket_disable", True)
                self.cfg.set("logconfig_dict", settings.LOGGING)
                self.cfg.set("when_ready", announce)

            def load(self) -> Any:
                return application

        # Loaded once for all workers, and kept out of the collections that would pause requests.
        import_module(settings.ROOT_URLCONF)
        gc.freeze()
        connections.close_all()  # or the workers would share it
        Server().run()
