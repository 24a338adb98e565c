"""Import circles between the project's files. `python -m tests.release.circles` lists them, and fails on any.

Every import statement counts, inside a function and under TYPE_CHECKING too.
"""

import ast
import sys
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[2]
FOLDERS = {"planner": ROOT / "planner", "planner.workers": ROOT / "workers", "planner.migrations": ROOT / "migrations"}


def modules_in(folders):
    """The file of each module, by its name."""
    return {
        ".".join((package, *path.relative_to(folder).with_suffix("").parts)).removesuffix(".__init__"): path
        for package, folder in folders.items()
        for path in folder.rglob("*.py")
    }


def imported_by(module, modules):
    path = modules[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package.rsplit(".", node.level - 1)[0] if node.level else None
            source = ".".join(filter(None, (start, node.module)))
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                yield submodule if submodule in modules else source


def circles(folders=FOLDERS):
    """The shortest circle in each group of modules that all reach one another."""
    modules = modules_in(folders)
    graph = nx.DiGraph((module, other) for module in sorted(modules) for other in imported_by(module, modules))
    tangles = [graph.subgraph(group) for group in nx.strongly_connected_components(graph) if len(group) > 1]
    return sorted(min(map(_from_first, _circles_in(tangle)), key=lambda one: (len(one), one)) for tangle in tangles)


def _circles_in(tangle):
    return (nx.shortest_path(tangle, imported, importer) for importer, imported in tangle.edges)


def _from_first(circle):
    first = circle.index(min(circle))
    return circle[first:] + circle[:first]


if __name__ == "__main__":
    found = circles()
    for circle in found:
        print(" -> ".join([*circle, circle[0]]))
    sys.exit("These files import each other. Move what they share into a file of its own." if found else 0)
