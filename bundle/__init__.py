"""Builds, on Linux, the zip that runs on a Windows laptop with no Python and no network."""

from pathlib import Path

HOME = Path(__file__).resolve().parent
ROOT = HOME.parent
PYTHON_VERSION = "3.11"
