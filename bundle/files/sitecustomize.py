"""Runs at every start of the bundle's Python, which may write only to the workspace and the temporary folder."""

import os
import sys
import tempfile

sys.dont_write_bytecode = True
os.environ["MPLCONFIGDIR"] = os.path.join(tempfile.gettempdir(), "pumpaudit-matplotlib")
