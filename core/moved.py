"""Released import paths that have moved. Importing this module makes the old ones work."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "afrr.files.prices": "core.prices",
    "afrr.files.prices.clock": "core.prices.clock",
    "afrr.files.prices.documents": "core.prices.documents",
    "afrr.files.prices.tables": "core.prices.tables",
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_where: object) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.insert(0, _OldNames())
