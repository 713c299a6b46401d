"""Read KML with its folders. GDAL lists them side by side, and does not say which lies in which."""

from __future__ import annotations

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from ...solvers.errors import InputError
from ...solvers.messages import Message
from .. import gdal_paths
from . import vector
from .file_layer import FileLayer
from .file_options import ReadingRequest
from .text_encoding import unicode_encoding

FOLDER_TAGS = ("Folder", "Document")
DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
XML_DECLARATION = re.compile(r"^<\?xml.*?\?>")
NAMESPACE = re.compile(rb"""xmlns:(\w+)=("[^"]*"|'[^']*')""")  # a prefix, and its quoted address
START_BYTES = 10_000  # within which namespaces are looked for; ample for the root tag


@dataclass(eq=False)
class _Folder:
    """A Folder or Document element. The root, which stands for the file, has no parent."""

    parent: _Folder | None
    name: str = ""
    placemarks: list[bytes] = field(default_factory=list)  # the XML of those directly inside

    @property
    def path(self) -> tuple[str, ...]:
        if self.parent is None:
            return ()
        return (*self.parent.path, self.name.strip() or "unnamed")


def layers(path: Path, scratch: Path, request: ReadingRequest) -> list[FileLayer]:
    """Return a layer for each folder that holds placemarks, with the folders around it as its path.

    GDAL reads a copy in ``scratch``, in which the folders are numbered and none is inside another.
    """
    copy = scratch / f"{gdal_paths.plain_name(path.stem)}.kml"
    try:
        document = _KmlDocument(_as_utf8(path.read_bytes()))
    except (expat.ExpatError, ValueError, LookupError) as error:  # GDAL may still read it
        cause = f"{path.name} is faulty XML ({error}), so each subfolder is a layer of its own."
        shutil.copyfile(path, copy)
        return vector.layers(str(copy), request, [Message.warning("faulty_kml", cause)])

    notes = []
    if document.has_network_links:
        cause = f"Not followed: the network links of {path.name}."
        notes.append(Message.warning("kml_links", cause, "Give the files that they lead to."))
    filled = [folder for folder in document.folders if folder.placemarks]
    if not filled:
        cause = f"{path} holds no placemarks."
        if notes:
            raise InputError(f"{cause} {notes[0].cause}", notes[0].remedy)
        raise InputError(cause, "Give another file.")

    numbered = {f"f{number}": folder for number, folder in enumerate(filled)}
    _write_flat_copy(copy, document, numbered)
    found = []
    for layer in vector.layers(str(copy), request, notes):
        folder = numbered.get(layer.path[0])
        if folder is not None:
            layer.path = folder.path or (path.stem,)
            found.append(layer)
    return found


def _write_flat_copy(copy: Path, document: _KmlDocument, folders: dict[str, _Folder]) -> None:
    """Write a KML file that holds these folders side by side, each under its key as its name."""
    with copy.open("wb") as file:
        file.write(b'<kml xmlns="http://www.opengis.net/kml/2.2"')
        for prefix, address in document.namespaces.items():
            file.write(b" xmlns:%s=%s" % (prefix, address))
        file.write(b"><Document>")
        file.writelines(document.schemas)
        for name, folder in folders.items():
            file.write(f"<Folder><name>{name}</name>".encode())
            file.writelines(folder.placemarks)
            file.write(b"</Folder>")
        file.write(b"</Document></kml>")


def _as_utf8(content: bytes) -> bytes:
    """Return XML in UTF-8, without the declaration that may name another encoding."""
    encoding = unicode_encoding(content)
    if encoding is None:
        declared = DECLARED_ENCODING.match(content)
        encoding = declared[1].decode() if declared else "utf-8"
    text = content.decode(encoding).strip("\x00 \r\n\t")
    return XML_DECLARATION.sub("", text).encode()


class _OpenElement(NamedTuple):
    tag: str  # without its prefix
    start: int  # the position of its first byte


class _KmlDocument:
    """The folders, placemarks and schemas of a KML file.

    It is parsed with Expat, because ElementTree refuses the undeclared prefixes that many
    programs write.
    """

    def __init__(self, content: bytes) -> None:
        root = _Folder(parent=None)
        self.folders = [root]
        self.schemas: list[bytes] = []
        self.namespaces: dict[bytes, bytes] = dict(NAMESPACE.findall(content[:START_BYTES]))
        self.has_network_links = False

        self._content = content
        self._folder = root  # the innermost one that is open
        self._open: list[_OpenElement] = []  # from the outermost to the innermost
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._on_start
        self._parser.EndElementHandler = self._on_end
        self._parser.CharacterDataHandler = self._on_text
        self._parser.Parse(content, True)

    def _on_start(self, prefixed_tag: str, _attributes: object) -> None:
        """Record that an element opens, and enter it if it is a folder."""
        tag = prefixed_tag.split(":")[-1]
        self._open.append(_OpenElement(tag, self._parser.CurrentByteIndex))
        if tag == "NetworkLink":
            self.has_network_links = True
        elif tag in FOLDER_TAGS:
            self._folder = _Folder(parent=self._folder)
            self.folders.append(self._folder)

    def _on_text(self, text: str) -> None:
        """Collect the text of a name element that lies directly in a folder."""
        if self._open[-1].tag == "name" and self._open[-2].tag in FOLDER_TAGS:
            self._folder.name += text

    def _on_end(self, _tag: str) -> None:
        """Leave the folder that closes, or keep the XML of a placemark or schema."""
        tag, start = self._open.pop()
        if tag in FOLDER_TAGS and self._folder.parent is not None:
            self._folder = self._folder.parent
        elif tag == "Placemark":
            self._folder.placemarks.append(self._xml_from(start))
        elif tag == "Schema":
            self.schemas.append(self._xml_from(start))

    def _xml_from(self, start: int) -> bytes:
        """Return the element that begins at ``start`` and closes now, without "kml:" prefixes."""
        end = self._content.index(b">", start) + 1
        has_closing_tag = not self._content.endswith(b"/>", start, end)
        if has_closing_tag:
            end = self._content.index(b">", self._parser.CurrentByteIndex) + 1
        return re.sub(rb"(</?)kml:", rb"\1", self._content[start:end])
