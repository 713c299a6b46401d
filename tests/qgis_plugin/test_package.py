"""The zip file that users install."""

import ast
import configparser
import re
import zipfile

import qgis.core
import qgis.gui

with zipfile.ZipFile("plugin.zip") as archive:
    FILES = {name: archive.read(name) for name in archive.namelist()}


def test_the_zip_has_one_folder_and_no_program_in_binary():
    assert {name.split("/")[0] for name in FILES} == {"site_dispersion"}
    for name in ("LICENSE", "icon.svg", "sample_data/CREDITS.md", "dispersion_gis/solvers/api.py"):
        assert f"site_dispersion/{name}" in FILES
    assert not any("__pycache__" in name for name in FILES)
    assert {name.split(".")[-1] for name, content in FILES.items() if b"\0" in content} == {"png"}
    metadata = configparser.ConfigParser()
    metadata.read_string(FILES["site_dispersion/metadata.txt"].decode())
    version = metadata["general"]["version"]
    assert version.encode() in FILES["site_dispersion/dispersion_gis/version.py"]
    assert not {"author", "email", "repository"} & set(metadata["general"])


def test_the_manual_is_web_pages_that_lead_only_to_each_other():
    folder = "site_dispersion/help/"
    pages = {name: body.decode() for name, body in FILES.items() if name.endswith(".html")}
    assert all(
        tag in pages[f"{folder}qgis.html"] for tag in ("<ol>", "<table>", "<img", "<strong>")
    )
    for name, page in pages.items():
        prose = re.sub(r"(?s)<code>.*?</code>", "", page)
        assert not re.findall(r"\*\*|`|\]\(|\|---", prose), name
        for target, anchor in re.findall(r'(?:href|src)="(?!http)([^"#]*)#?([^"]*)"', page):
            content = FILES[folder + target if target else name]
            assert not anchor or f'id="{anchor}"'.encode() in content, (name, anchor)


def is_unscoped_enum(node):
    """Return whether this is like QgsTask.CanCancel. Qt 6 needs QgsTask.Flag.CanCancel."""
    if not (isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)):
        return False
    owner = getattr(qgis.core, node.value.id, None) or getattr(qgis.gui, node.value.id, None)
    value = getattr(owner, node.attr, None)
    return isinstance(value, int) and type(value) is not int


def test_the_enums_of_qgis_are_scoped():
    assert is_unscoped_enum(ast.parse("QgsTask.CanCancel", mode="eval").body)
    trees = (ast.parse(content) for name, content in FILES.items() if name.endswith(".py"))
    assert [
        ast.unparse(node) for tree in trees for node in ast.walk(tree) if is_unscoped_enum(node)
    ] == []


def imported_modules(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module


def test_nothing_is_imported_from_the_processing_plugin():
    """Its modules are no part of QGIS's stable API."""
    trees = (ast.parse(content) for name, content in FILES.items() if name.endswith(".py"))
    packages = {module.split(".")[0] for tree in trees for module in imported_modules(tree)}
    assert "qgis" in packages
    assert "processing" not in packages
