"""How the kernel's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime a function cannot allocate, and counts no references to the arrays that
# threads share. So callers bring every array that is needed.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """For what only other compiled code calls."""
    return cast(F, njit(**_INNER)(function))


def inlined(function: F) -> F:
    """For what is called often: a call copies the description of every array that it passes."""
    return cast(F, njit(forceinline=True, **_INNER)(function))


def cached(function: F) -> F:
    try:
        return cast(F, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written to, so each process compiles it
        return cast(F, njit(**_OPTIONS)(function))
