"""Reading settings from the environment. A bad one is named in one line, with no secret in it."""

import logging
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

env = environ.Env()


@contextmanager
def _needing(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, ImproperlyConfigured):
        raise ImproperlyConfigured(f"{name} must be {what}.") from None


def whole_number(name: str, default: int, least: int) -> int:
    with _needing(name, f"a whole number of at least {least}"):
        if (value := int(env.int(name, default))) < least:
            raise ValueError
        return value


def seconds(name: str, default: float, *, may_be_zero: bool = True) -> float:
    with _needing(name, f"a number of seconds{'' if may_be_zero else ' above 0'}"):
        value = float(env.float(name, default))
        if not (math.isfinite(value) and (value > 0 or (value == 0 and may_be_zero))):
            raise ValueError
        return value


def folder(name: str, default: object) -> Path:
    """Read a folder's path, and make the folder."""
    path = Path(env.str(name, str(default))).expanduser()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"{name}: {path} cannot be made: {error.strerror}.") from None
    return path


def limits(name: str, defaults: Mapping[str, int]) -> dict[str, int]:
    """Read pairs such as `a=1,b=2` over the defaults. Semicolons may stand for the commas."""
    example = ",".join(f"{key}={value}" for key, value in defaults.items())
    found = dict(defaults)
    with _needing(name, f"some of these, with whole numbers: {example}"):
        for pair in filter(str.strip, re.split("[,;]", env.str(name, ""))):
            key, value = map(str.strip, pair.split("="))
            if key not in defaults or int(value) < 0:
                raise ValueError
            found[key] = int(value)
    return found


def log_level(name: str, default: str) -> str:
    with _needing(name, "DEBUG, INFO, WARNING, ERROR or CRITICAL"):
        if (level := str(env.str(name, default)).upper()) not in logging.getLevelNamesMapping():
            raise ValueError
        return level


def database(name: str, default: str) -> dict[str, Any]:
    with _needing(name, "a URL such as postgres://user:password@host/firmcap, or sqlite:////path"):
        found: dict[str, Any] = env.db(name, default)
        if not found["ENGINE"].endswith(("sqlite3", "postgresql")):
            raise ValueError
        return found


def mail_server(name: str, default: str) -> dict[str, Any]:
    with _needing(name, "a URL such as smtp+tls://user:password@host:587"):
        found: dict[str, Any] = env.email(name, default)
        return found


def storage(name: str, default: dict[str, str]) -> dict[str, Any]:
    with _needing(name, 'JSON such as {"BACKEND": "…", "OPTIONS": {…}}'):
        found: dict[str, Any] = env.json(name, default)
        if not isinstance(found["BACKEND"], str):
            raise TypeError
        return found
