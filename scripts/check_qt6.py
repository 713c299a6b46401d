"""Check the plugin's source against PyQt6's own type stubs, since QGIS 4 uses Qt 6.

Every name imported from Qt, and every ``QClass.Member.Member`` chain, must exist there. That
catches unscoped enums and moved classes. ``exec_`` and direct imports of PyQt are refused too.
"""

from __future__ import annotations

import ast
import importlib.util
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PLUGIN = Path(__file__).resolve().parent.parent / "qgis_plugin"
SHIMMED = {("QtWidgets", "QAction")}  # qgis.PyQt offers it there under Qt 6 as well


@cache
def stub(module: str) -> dict[str, ast.AST]:
    spec = importlib.util.find_spec("PyQt6")
    if spec is None or not spec.submodule_search_locations:
        sys.exit('PyQt6 is not installed. Run: pip install ".[lint]"')
    path = Path(spec.submodule_search_locations[0]) / f"{module}.pyi"
    return members(ast.parse(path.read_text("utf-8")))


def members(node: ast.AST) -> dict[str, ast.AST]:
    found: dict[str, ast.AST] = {}
    for child in getattr(node, "body", ()):
        if isinstance(child, (ast.ClassDef, ast.FunctionDef)):
            found[child.name] = child
        elif isinstance(child, ast.Assign):
            found[ast.unparse(child.targets[0])] = child
        elif isinstance(child, ast.AnnAssign):
            found[ast.unparse(child.target)] = child
    return found


def exists(module: str, chain: list[str]) -> bool:
    scope = stub(module)
    for name in chain:
        if name not in scope:
            return False
        if not isinstance(scope[name], ast.ClassDef):
            break
        scope = members(scope[name])
    return True


def faults(source: str) -> Iterator[str]:
    nodes, known = list(ast.walk(ast.parse(source))), dict[str, list[str]]()
    for node in nodes:
        if isinstance(node, ast.Import) and any("PyQt" in one.name for one in node.names):
            yield ast.unparse(node)
        if isinstance(node, ast.ImportFrom) and "PyQt" in (node.module or ""):
            path = str(node.module).split(".")
            if path[0] != "qgis":
                yield ast.unparse(node)
            known.update(
                {one.name: [*path[2:], one.name] for one in node.names if one.name != "sip"}
            )
    chains = [chain for chain in known.values() if len(chain) > 1 and tuple(chain) not in SHIMMED]
    for node in nodes:
        if isinstance(node, ast.Attribute):
            head, *rest = ast.unparse(node).split(".")
            if node.attr == "exec_":
                yield ast.unparse(node)
            if head in known and all(map(str.isidentifier, rest)):
                chains.append([*known[head], *rest])
    yield from (".".join(chain) for chain in chains if not exists(chain[0], chain[1:]))


if __name__ == "__main__":
    if len(list(faults("from qgis.PyQt.QtCore import Qt, QRegExp\nQt.AlignLeft\nx.exec_()"))) != 3:
        sys.exit("The check no longer recognises code that is known to fail under Qt 6.")
    found = [
        f"{path}: {fault}"
        for path in PLUGIN.rglob("*.py")
        for fault in faults(path.read_text("utf-8"))
    ]
    sys.exit("\n".join(["Not valid under Qt 6:", *found]) if found else 0)
