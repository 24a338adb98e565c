"""Python imports this at start where PYTHONPATH names this folder, which gives every process the kind `nap`."""

from pathlib import Path

from planner.jobs import kinds
from planner.jobs.registry import KINDS, Kind

kinds.__path__.append(str(Path(__file__).parent))
KINDS["nap"] = Kind("nap", "Wait, or die.", quick=False)
