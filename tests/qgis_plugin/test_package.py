import ast
import configparser
import zipfile

import qgis.core
import qgis.gui

with zipfile.ZipFile("plugin.zip") as archive:
    FILES = {name: archive.read(name) for name in archive.namelist()}


def test_the_zip_has_one_folder_of_text_files():
    assert {name.split("/")[0] for name in FILES} == {"site_dispersion"}
    for name in ("LICENSE", "icon.svg", "sample_data/CREDITS.md", "engine/solvers/api.py"):
        assert f"site_dispersion/{name}" in FILES
    assert not any("__pycache__" in name or b"\0" in content for name, content in FILES.items())
    metadata = configparser.ConfigParser()
    metadata.read_string(FILES["site_dispersion/metadata.txt"].decode())
    assert (
        metadata["general"]["version"].encode()
        in FILES["site_dispersion/dispersion_gis/version.py"]
    )
    assert not {"author", "email", "repository"} & set(metadata["general"])


def is_unscoped_enum(node):
    """Such as QgsTask.CanCancel, which Qt 6 knows only as QgsTask.Flag.CanCancel."""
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
