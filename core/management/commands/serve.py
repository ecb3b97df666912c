import gc
import os
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.db import connections


class Command(BaseCommand):
    help = "Serve the pages and the API with gunicorn. Jobs also need `worker` and `scheduler`."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default=os.environ.get("FIRMCAP_HOST") or "127.0.0.1")
        parser.add_argument("--port", type=int, default=os.environ.get("PORT") or "8000")
        parser.add_argument(
            "--workers",
            type=int,
            default=os.environ.get("WEB_CONCURRENCY") or "2",
            help="processes, each with four threads",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from gunicorn.app.base import BaseApplication

        from config.wsgi import application

        class Server(BaseApplication):  # type: ignore[misc]
            def load_config(self) -> None:
                self.cfg.set("bind", f"{options['host']}:{options['port']}")
                self.cfg.set("workers", options["workers"])
                self.cfg.set("threads", 4)
                self.cfg.set("graceful_timeout", 5)
                self.cfg.set("control_socket_disable", True)
                self.cfg.set("logconfig_dict", settings.LOGGING)

            def load(self) -> Any:
                return application

        # Loaded once for all workers, and kept out of the collections that would pause requests.
        import_module(settings.ROOT_URLCONF)
        gc.freeze()
        connections.close_all()  # or the workers would share it
        if options["verbosity"] and not settings.PRODUCTION:
            self.stdout.write(f"Serving on http://{options['host']}:{options['port']}/")
        Server().run()
