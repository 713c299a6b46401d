"""KML's folders. GDAL lists them side by side, and says nothing of which lies in which."""

from __future__ import annotations

import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ...engine.read.separators import evident_encoding
from ...engine.transition import Caution
from ...solvers.errors import InputError
from .. import gdal_paths
from . import vector
from .file_options import Request
from .layer_choice import Layer


@dataclass(eq=False)
class _Folder:
    parent: _Folder | None
    name: str = ""
    placemarks: list[bytes] = field(default_factory=list)

    @property
    def path(self) -> tuple[str, ...]:
        return (*self.parent.path, self.name.strip() or "unnamed") if self.parent else ()


def layers(path: Path, scratch: Path, request: Request) -> list[Layer]:
    """GDAL reads a copy in which the folders are numbered, and none lies inside another."""
    flat = scratch / f"{gdal_paths.URL_MARKS.sub('_', path.stem)}.kml"
    try:
        tree = _Tree(_as_utf8(path.read_bytes()))
    except (expat.ExpatError, ValueError, LookupError) as error:  # GDAL may put up with it
        note = f"{path.name} is faulty XML ({error}), so each subfolder is a layer of its own."
        return vector.layers(str(shutil.copyfile(path, flat)), request, [Caution(note)])
    filled = [one for one in tree.folders if one.placemarks]
    with flat.open("wb") as file:
        file.writelines([tree.prolog, b"<Document>", *tree.schemas])
        for at, one in enumerate(filled):
            file.writelines([b"<Folder><name>f%d</name>" % at, *one.placemarks, b"</Folder>"])
        file.write(b"</Document></kml>")
    by_name = {f"f{at}": one.path or (path.stem,) for at, one in enumerate(filled)}
    links = f"Not followed: the network links of {path.name}. Give the files that they lead to."
    if not filled:
        raise InputError(
            f"{path} holds no placemarks. {links if tree.has_links else 'Give another file.'}"
        )
    found = vector.layers(str(flat), request, [links] * tree.has_links)
    found = [one for one in found if one.path[0] in by_name]
    for layer in found:
        layer.path = by_name[layer.path[0]]
    return found


def _as_utf8(content: bytes) -> bytes:
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", content)
    encoding = evident_encoding(content[:200]) or (declared[1].decode() if declared else "utf-8")
    return re.sub(r"^<\?xml.*?\?>", "", content.decode(encoding).strip("\x00 \r\n\t")).encode()


class _Tree:
    """Expat, unlike ElementTree, puts up with the undeclared prefixes that exporters write."""

    def __init__(self, content: bytes) -> None:
        self.folders, self.schemas, self.has_links = [_Folder(None)], list[bytes](), False
        prefixes = dict(re.findall(rb"""xmlns:(\w+)=("[^"]*"|'[^']*')""", content[:10_000]))
        self.prolog = b'<kml xmlns="http://www.opengis.net/kml/2.2"%s>' % (
            b"".join(b" xmlns:%s=%s" % pair for pair in prefixes.items()),
        )
        self._content, self._current = content, self.folders[0]
        self._open: list[tuple[str, int]] = []
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler = self._text
        self._parser.Parse(content, True)

    def _start(self, tag: str, _attributes: object) -> None:
        tag = tag.rpartition(":")[2]
        self._open.append((tag, self._parser.CurrentByteIndex))
        self.has_links |= tag == "NetworkLink"
        if tag in ("Folder", "Document"):
            self._current = _Folder(self._current)
            self.folders.append(self._current)

    def _text(self, text: str) -> None:
        if self._open[-1][0] == "name" and self._open[-2][0] in ("Folder", "Document"):
            self._current.name += text

    def _end(self, _tag: str) -> None:
        tag, start = self._open.pop()
        if tag in ("Folder", "Document"):
            self._current = self._current.parent or self._current
        elif tag in ("Placemark", "Schema"):
            end = self._content.index(b">", start) + 1
            if self._content[end - 2 : end] != b"/>":
                end = self._content.index(b">", self._parser.CurrentByteIndex) + 1
            element = re.sub(rb"(</?)kml:", rb"\1", self._content[start:end])
            (self.schemas if tag == "Schema" else self._current.placemarks).append(element)
