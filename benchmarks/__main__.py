"""`python -m benchmarks [NAME ...]` prints the figures; with `--write` it also puts them in docs/benchmarks.md."""

import argparse
import inspect
import pkgutil
import re
from importlib import import_module

from benchmarks.harness import ROOT, processor

PAGE = ROOT / "docs" / "benchmarks.md"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    found = [module.name for module in pkgutil.iter_modules([str(ROOT / "benchmarks")]) if module.name != "__main__"]
    for name in arguments.names or found:
        module = import_module(f"benchmarks.{name}")
        if not hasattr(module, "measure"):
            continue
        title, _, method = inspect.cleandoc(module.__doc__ or name).partition("\n")
        heading = f"## {title.rstrip('.')}\n"
        command = f"Command: `python -m benchmarks {name}`, on {processor()}"
        section = f"{heading}\n{method.strip()}\n\n{command}\n\n{module.measure().strip()}\n"
        print(section, flush=True)
        if arguments.write:
            _write(heading, section)


def _write(heading: str, section: str) -> None:
    parts = re.split(r"(?m)^(?=## )", PAGE.read_text())
    if not any(part.startswith(heading) for part in parts):
        parts.append(heading)
    PAGE.write_text("\n".join((section if part.startswith(heading) else part).rstrip() + "\n" for part in parts))


if __name__ == "__main__":
    main()
