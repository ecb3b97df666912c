#!/usr/bin/env python
"""Run a firmcap command from a checkout, with its data kept beside it."""

import os
from pathlib import Path

from config.cli import main

if __name__ == "__main__":
    os.environ.setdefault("FIRMCAP_HOME", str(Path(__file__).resolve().parent / ".firmcap"))
    main()
