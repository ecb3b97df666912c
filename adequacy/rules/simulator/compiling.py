"""How the kernel's functions are compiled. Numba is imported only when that is needed."""

from collections.abc import Callable
from functools import cache, update_wrapper
from types import FunctionType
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
_IS_INLINED: dict[object, bool] = {}  # of each function that compiled code may call


def positions(values: Any) -> Positions:
    """Make indices unsigned, so that compiled code need not test each for counting from the end."""
    return np.array(values, np.uint32)


def compiled(function: F) -> F:
    """Mark a function that compiled code calls."""
    _IS_INLINED[function] = False
    return function


def inlined(function: F) -> F:
    """Mark one that is called often: a call copies the description of every array it passes."""
    _IS_INLINED[function] = True
    return function


def cached(function: F) -> F:
    """Compile a function that Python calls, and keep its machine code on disk."""
    return cast(F, update_wrapper(MachineCode(compiled(function), _for_numba), function))


@cache
def _for_numba(function: Any) -> Any:
    """Give Numba a copy of a function, in which the names that it calls are Numba's too."""
    from numba import njit

    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(names.get(name), FunctionType) and names[name] in _IS_INLINED:
            names[name] = _for_numba(names[name])
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    return njit(forceinline=_IS_INLINED[function], **_OPTIONS)(copy)
