"""Python imports this at start where PYTHONPATH names this folder, which gives every process the kind `nap`."""

from planner.jobs.registry import KINDS, Kind

KINDS["nap"] = Kind("nap", "Wait, or die.", quick=False, module="nap", view="nap")
