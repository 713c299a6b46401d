"""The source keeps to the structure that docs/architecture.md describes."""

import ast
import graphlib
import re
from collections import defaultdict

from dispersion_gis.engine.options import Options
from dispersion_gis.files.read.file_options import FileOptions
from dispersion_gis.solvers.messages import OPTION

from .made_up import ROOT

OPTIONS = {spec.name for spec in (*Options.specs(), *FileOptions.specs())}
OTHER_ARGUMENTS = {"route", "candidates", "existing", "demand", "sites", "site", "overwrite"}
OTHER_ARGUMENTS |= {"matrix"}
MESSAGE_MAKER = re.compile(r"Message\.(note|warning)|\w*(Input|Output|Infeasible|Dispersion)Error")


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


SOURCES = {
    path: ast.parse(path.read_text("utf-8"))
    for package in ("dispersion_gis", "qgis_plugin")
    for path in sorted((ROOT / package).rglob("*.py"))
}
MODULES = {module_name(path) for path in SOURCES}


def nodes(tree, kind):
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def texts(tree):
    return [node.value for node in nodes(tree, ast.Constant) if isinstance(node.value, str)]


def imported_by(path):
    """Return the project's modules that a file imports, inside functions too."""
    folder = path.relative_to(ROOT).parent.parts
    found = set()
    for node in nodes(SOURCES[path], ast.ImportFrom):
        start = folder[: len(folder) - node.level + 1] if node.level else ()
        base = ".".join([*start, *filter(None, [node.module])])
        for alias in node.names:
            submodule = f"{base}.{alias.name}"
            found.add(submodule if submodule in MODULES else base)
    return found & MODULES


def test_no_modules_import_each_other():
    imports = {module_name(path): imported_by(path) for path in SOURCES}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(MODULES)


def test_one_class_name_means_one_thing():
    homes = defaultdict(list)
    for path, tree in SOURCES.items():
        for node in nodes(tree, ast.ClassDef):
            homes[node.name].append(module_name(path))
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_every_marked_option_exists():
    marked = set()
    for path, tree in SOURCES.items():
        docstrings = {ast.unparse(node.value) for node in nodes(tree, ast.Expr)}
        for text in texts(tree):
            if repr(text) not in docstrings:
                marked |= {(path.name, match["name"]) for match in OPTION.finditer(text)}
    assert marked
    assert {pair for pair in marked if pair[1] not in OPTIONS | OTHER_ARGUMENTS} == set()


def test_messages_mark_the_options_that_they_name():
    """A bare name would reach QGIS as max_gap, where the user sees only its label."""
    bare_option = re.compile("|".join(rf"\b{name}\b" for name in OPTIONS if "_" in name))
    unmarked = []
    for path, tree in SOURCES.items():
        for call in nodes(tree, ast.Call):
            if not MESSAGE_MAKER.fullmatch(ast.unparse(call.func)):
                continue
            sentences = [OPTION.sub("", text) for text in texts(call) if " " in text]
            unmarked += [(path.name, text) for text in sentences if bare_option.search(text)]
    assert unmarked == []


def test_every_function_of_six_lines_says_what_it_does():
    """A constructor is described by its class, and an inner function by the one around it."""
    undescribed = []
    for path, tree in SOURCES.items():
        for parent in [tree, *nodes(tree, ast.ClassDef)]:
            for function in parent.body:
                if not isinstance(function, ast.FunctionDef) or function.name == "__init__":
                    continue
                lines = function.end_lineno - function.lineno + 1
                if lines >= 6 and not ast.get_docstring(function):
                    undescribed.append((path.name, function.name))
    assert undescribed == []
