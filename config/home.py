"""The folder that holds an installation's data."""

import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def local_secret_key(home: Path) -> str:
    """The key that is kept in the data folder, made on first use."""
    path = home / "secret_key"
    if not path.exists():
        # Linked into place, so that processes that start together agree on one whole key.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            path.hardlink_to(draft.name)
    return path.read_text()
