"""Logs as one JSON object a line. They hold ids and routes, and nothing that a user sent."""

import json
import logging
import traceback
from datetime import UTC, datetime
from typing import Any

_FIELDS = (
    "method",
    "route",
    "status",
    "milliseconds",
    "user",
    "organisation",
    "job",
    "kind",
    "state",
    "anchor",
)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **{name: getattr(record, name) for name in _FIELDS if hasattr(record, name)},
        }
        if request := getattr(record, "request", None):  # a path can hold the secret of a link
            entry["route"] = getattr(getattr(request, "resolver_match", None), "route", "")
            entry["message"] = "The request failed."
        if record.exc_info and record.exc_info[1]:
            # An error's text can quote a row or a value, so only its type and place are kept.
            error = record.exc_info[1]
            entry["error"] = type(error).__qualname__
            entry["stack"] = [
                f"{each.filename}:{each.lineno} {each.name}"
                for each in traceback.extract_tb(error.__traceback__)
            ]
            if not record.name.startswith("core."):
                entry["message"] = "An error was not handled."
        return json.dumps(entry)
