"""The checkout is the package `orowind`, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parent
_spec = importlib.util.spec_from_file_location(
    "orowind", _ROOT / "__init__.py", submodule_search_locations=[str(_ROOT)]
)
sys.modules["orowind"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["orowind"])
