"""Write an image with a few colours as a PNG file, with the standard library.

The format is that of the W3C's "Portable Network Graphics Specification".
"""

from __future__ import annotations

import base64
import struct
import zlib

import numpy as np

from ...solvers.arrays import Array

SIGNATURE = b"\x89PNG\r\n\x1a\n"
BIT_DEPTH = 8
INDEXED_COLOUR = 3  # the colour type of an image whose pixels are rows of a palette
DEFAULT_METHODS = (0, 0, 0)  # of compression, filtering and interlacing
NO_FILTER = 0  # the byte that starts each row of pixels


def png_url(pixels: Array, colours: Array) -> str:
    """Return a data URL that holds an image. Both arrays have the type ``uint8``.

    Each pixel is a row number of ``colours``, whose columns are red, green, blue and alpha.
    """
    height, width = pixels.shape
    header = struct.pack(">IIBBBBB", width, height, BIT_DEPTH, INDEXED_COLOUR, *DEFAULT_METHODS)
    rows = np.insert(pixels, 0, NO_FILTER, axis=1)
    chunks = [
        _chunk(b"IHDR", header),
        _chunk(b"PLTE", colours[:, :3].tobytes()),
        _chunk(b"tRNS", colours[:, 3].tobytes()),
        _chunk(b"IDAT", zlib.compress(rows.tobytes())),
        _chunk(b"IEND", b""),
    ]
    content = SIGNATURE + b"".join(chunks)
    return "data:image/png;base64," + base64.b64encode(content).decode("ascii")


def _chunk(kind: bytes, data: bytes) -> bytes:
    """Return one chunk of the file: its length, its kind, its data and its checksum."""
    length = struct.pack(">I", len(data))
    checksum = struct.pack(">I", zlib.crc32(kind + data))
    return length + kind + data + checksum
