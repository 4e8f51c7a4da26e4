#!/usr/bin/env python
"""The `baremo` command for a checkout, which keeps its state in `.data/`."""

import os
from pathlib import Path

from baremo.config.cli import main

if __name__ == "__main__":
    os.environ.setdefault("BAREMO_DATA_DIR", str(Path(__file__).resolve().parent / ".data"))
    main()
