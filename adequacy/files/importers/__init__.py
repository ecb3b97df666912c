"""Other tools' models, converted to the simulator's tables.

`recognition` says whose model a folder is. `antares` and `pras` each fill a `model.Model`, and
`writer` writes that. They are imported only when they are needed.
"""

from pathlib import Path

from adequacy.files.importers.recognition import ANTARES, PRAS, model_kind, pras_files
from core.errors import Refused
from core.tables import Bundle, Options

__all__ = ["ANTARES", "PRAS", "convert_model", "model_kind"]


def convert_model(bundle: Bundle, folder: Path, options: Options) -> list[str]:
    """Write a model's tables into an empty folder, and list what was left out or approximated."""
    kind = model_kind(bundle)
    if kind == ANTARES:
        from adequacy.files.importers.antares import convert_study

        return convert_study(bundle, folder, options)
    if kind == PRAS:
        from adequacy.files.importers.pras import convert_system

        return convert_system(bundle.stream(pras_files(bundle)[0]), folder)
    raise Refused("It is neither an Antares input study nor a PRAS file.", file=bundle.name)
