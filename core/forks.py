"""Python work on a second core, which threads cannot give."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import NoReturn, TypeVar

T = TypeVar("T")


def beside(work: Callable[[], T], meanwhile: Callable[[], object]) -> T | None:
    """Return what `work` gives in a forked process, while this one calls `meanwhile`.

    It is None if the work raised, or if no fork is safe here. The caller then does the work itself,
    and so meets any error at first hand. The work must therefore have no effect but its result.
    """
    if sys.platform != "linux" or threading.active_count() > 1:
        return None
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe:
        try:
            if not (child := os.fork()):
                pipe.close()
                _answer(work, writing)
        except OSError:
            return None
        finally:
            os.close(writing)
        try:
            meanwhile()
            result: T = pickle.load(pipe)  # noqa: S301  (our own child wrote it)
        except (EOFError, pickle.UnpicklingError):
            return None
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    return result


def _answer(work: Callable[[], object], pipe: int) -> NoReturn:
    try:
        with open(pipe, "wb") as file:
            file.write(pickle.dumps(work(), pickle.HIGHEST_PROTOCOL))
    finally:
        os._exit(0)  # the parent's buffers and exit handlers are not the child's to run
