"""Compiling a function with Numba once, and loading its machine code in later processes.

Numba has a cache of its own, but loading from it imports the whole compiler, which takes longer
than most runs. Code that needs no Numba runtime can be loaded with llvmlite alone.
"""

import ctypes
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_ENTRY = "firmcap_entry"
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)  # a call releases Python's lock
_C_LIBRARY = {"log", "memcpy", "memmove", "memset", "sqrt"}
_LOCK = threading.Lock()


class MachineCode:
    """A function of tuples, C-ordered arrays and integers, which returns an integer.

    `for_numba` turns it into a Numba function. It is compiled again if a file in its folder
    changes, and for each kind of processor and of arguments.
    """

    def __init__(self, function: Callable[..., int], for_numba: Callable[[Any], Any]) -> None:
        self._function, self._for_numba = function, for_numba
        self._folder = Path(function.__code__.co_filename).parent
        self._loaded: dict[object, tuple[Callable[[int], int], object]] = {}

    def __call__(self, *arguments: Any) -> int:
        words, kinds = list[int](), list[object]()
        _flatten(arguments, words, kinds)
        with _LOCK:
            if (key := tuple(kinds)) not in self._loaded:
                self._loaded[key] = self._load(arguments, repr(key))
        packed = np.array(words, np.uint64)
        return self._loaded[key][0](packed.ctypes.data)

    def _load(self, arguments: tuple[Any, ...], kinds: str) -> tuple[Callable[[int], int], object]:
        """Return the function, and the object that owns its code."""
        llvm = _llvm()
        name = f"{self._function.__name__}-{_digest(repr((kinds, _processor())).encode()).hex()}.o"
        sources = b"".join(
            path.read_bytes() for path in (Path(__file__), *sorted(self._folder.glob("*.py")))
        )
        paths = [folder / name for folder in self._cache_folders()]
        if not (code := _read(paths, sources)):
            callback = self._compile(arguments)
            if not (code := _standalone(callback)):
                return _SIGNATURE(callback.address), callback
            _write(paths, _digest(sources + code) + code)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return _SIGNATURE(engine.get_function_address(_ENTRY)), engine

    def _compile(self, arguments: tuple[Any, ...]) -> Any:
        import numba

        function = self._for_numba(self._function)
        signature = numba.int64(numba.types.CPointer(numba.typeof(arguments)))
        options: dict[str, Any] = {"_nrt": False}
        return numba.cfunc(signature, **options)(lambda pointer: function(*pointer[0]))

    def _cache_folders(self) -> Iterator[Path]:
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen)
            return
        yield self._folder / "__pycache__"
        yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "firmcap")


def _flatten(value: Any, words: list[int], kinds: list[object]) -> None:
    """Lay a value out as Numba does in memory, and describe its type."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("Compiled code takes only arrays in C order.")
        address = value.ctypes.data
        words += 0, 0, value.size, value.itemsize, address, *value.shape, *value.strides
        kinds += value.dtype, value.ndim
    elif isinstance(value, tuple):
        kinds.append(type(value))
        for each in value:
            _flatten(each, words, kinds)
    elif value is None or type(value) in (int, np.int64, np.uint64):
        words.append(int(value or 0) % 2**64)
        kinds.append(type(value))
    else:
        raise TypeError(f"Compiled code takes no {type(value).__name__}.")


def _standalone(callback: Any) -> bytes:
    """Return a callback's object code, or nothing if it calls into Numba or Python."""
    llvm, machine = _llvm(), _target_machine()
    module = llvm.parse_assembly(callback.inspect_llvm())
    for each in (*module.functions, *module.global_variables):
        if each.name == callback.native_name:
            each.name = _ENTRY
        elif not each.is_declaration:
            each.linkage = "internal"  # so that unused arguments and error paths are dropped
    for each in module.functions:
        if not each.is_declaration and b"alwaysinline" not in b" ".join(each.attributes):
            each.add_function_attribute("noinline")  # one huge function runs out of registers
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    called = {each.name for each in module.functions if each.is_declaration} - _C_LIBRARY
    is_alone = all(name.startswith("llvm.") for name in called)
    return bytes(machine.emit_object(module)) if is_alone else b""


@cache
def _llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def _processor() -> tuple[str, str, str]:
    llvm = _llvm()
    features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _target_machine() -> Any:
    triple, name, features = _processor()
    return _llvm().Target.from_triple(triple).create_target_machine(name, features, 3, jit=True)


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:16]


def _read(paths: list[Path], sources: bytes) -> bytes:
    """Return the first stored code that is intact and was compiled from these sources."""
    for path in paths:
        with suppress(OSError):
            content = path.read_bytes()
            if content[:16] == _digest(sources + content[16:]):
                return content[16:]
    return b""


def _write(paths: list[Path], content: bytes) -> None:
    """Store it in the first folder that allows it. With none, each process compiles."""
    for path in paths:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                Path(scratch, "code").write_bytes(content)
                Path(scratch, "code").replace(path)
            return
