"""An output that Antares wrote as a zip, inside a study's folder or inside another zip."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from adequacy.files.antares.wording import quoted
from core.errors import Refused
from core.tables import Bundle, Options, limits

_PIECE_BYTES = 2**20
_ADVICE = "Unpack the outer zip, and give this one by itself."


def is_input_study(bundle: Bundle) -> bool:
    return any(path.endswith(("study.antares", "generaldata.ini")) for path in bundle.paths)


def inner_zips(bundle: Bundle) -> list[str]:
    """List the zips that may be outputs. A study has them in its folder `output`."""
    zips = [path for path in bundle.paths if path.lower().endswith(".zip")]
    if zips and is_input_study(bundle):
        return [path for path in zips if f"/{path}".split("/")[-2] == "output"]
    return zips


@contextmanager
def only_inner_zip(bundle: Bundle, options: Options) -> Iterator[Bundle]:
    path, *others = inner_zips(bundle)
    if others:
        names = quoted([path, *others], 20)
        raise Refused(f"It holds several zips: {names}. Give one output.", file=bundle.name)
    options.note(f"The study is read from “{path}”.")
    stream = bundle.stream(path)
    with stream.open() as file:
        if not isinstance(file, zipfile.ZipExtFile):
            with Bundle.unzip(path, file) as inner:
                yield inner
            return
    # A zip is read here and there, which is far too slow inside another zip.
    if stream.size_bytes > limits.MAX_FILE_BYTES:
        most = f"{limits.MAX_FILE_BYTES >> 20:,} MB"
        raise Refused(f"A zip inside a zip may have {most}. {_ADVICE}", file=path)
    content = stream.whole().content
    with Bundle.unzip(path, io.BytesIO(content)) as inner:
        _check_packing(inner, content)
        yield inner


def _check_packing(inner: Bundle, content: bytes) -> None:
    """Hold both layers together to the limit of one, which each has passed by itself."""
    size_bytes = sum(inner.stream(path).size_bytes for path in inner.paths)
    packer, packed_bytes = zlib.compressobj(1), 0
    for start in range(0, len(content), _PIECE_BYTES):
        piece = packer.compress(content[start : start + _PIECE_BYTES])
        packed_bytes += len(piece + packer.flush(zlib.Z_SYNC_FLUSH))
        if size_bytes <= max(limits.PACKING_FREE_BYTES, limits.MAX_PACKING * packed_bytes):
            return
    message = f"It unpacks to more than {limits.MAX_PACKING} times its packed size. {_ADVICE}"
    raise Refused(message, file=inner.name)
