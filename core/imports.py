"""Putting off imports that a command never uses."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec


def defer(*names: str) -> None:
    """Let these submodules be imported at no cost, and run each only when it is first used.

    That first use is not safe among threads, so this is for modules that no thread needs.
    """
    for name in names:
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            package, _, own_name = name.rpartition(".")
            setattr(sys.modules[package], own_name, module)
