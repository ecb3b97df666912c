"""How the kernel's functions are compiled. Numba is imported only when that is needed."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from core.machine_code import MachineCode

F = TypeVar("F", bound=Callable[..., Any])
Positions = NDArray[np.uint32]

# Without Numba's runtime a function cannot allocate, and counts no references to the arrays that
# threads share. So callers bring every array that is needed.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []


def positions(values: Any) -> Positions:
    """Make indices unsigned, so that compiled code need not test each for counting from the end."""
    return np.array(values, np.uint32)


def compiled(function: F) -> F:
    """Mark a function that compiled code calls."""
    _unregistered.append((function, _OPTIONS))
    return function


def inlined(function: F) -> F:
    """Mark one that is called often: a call copies the description of every array it passes."""
    _unregistered.append((function, _OPTIONS | {"forceinline": True}))
    return function


def cached(function: F) -> F:
    """Compile a function that Python calls, and keep its machine code on disk."""
    return cast(F, update_wrapper(MachineCode(function, _register), function))


def _register() -> dict[str, Any]:
    from numba.extending import register_jitable

    while _unregistered:
        function, options = _unregistered.pop()
        register_jitable(**options)(function)
    return _OPTIONS
