"""Read from an OpenStreetMap file which nodes its ways consist of, and where those nodes lie.

GDAL does not tell this, and QGIS has no other reader. Tags are not read here. The binary format is
described at https://wiki.openstreetmap.org/wiki/PBF_Format.
"""

from __future__ import annotations

import zlib
from array import array
from collections.abc import Iterator
from typing import Any, Callable
from xml.parsers import expat

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from . import protobuf

ReadBytes = Callable[[int], bytes]  # returns the next bytes of a file, up to that many

XML_CHUNK_BYTES = 2**20
NO_NODE = 0  # the id for a vertex that names no node; no real node has it

LENGTH_BYTES = 4  # each block of a PBF file begins with the length of its header
PBF_START = b"\0\0"  # because a header is shorter than 64 kB
MOST_BLOCK_BYTES = 2**25  # the format's own limit
NANODEGREES = 1e9  # in a degree
DEFAULT_GRANULARITY = 100  # nanodegrees
WAY_MEMBER = 1  # the type of a relation's member that is a way

# The numbers of the fields in the messages of a PBF file.
HEADER_TYPE = 1
HEADER_DATA_SIZE = 3
BLOB_RAW = 1
BLOB_ZLIB = 3
BLOCK_GROUP = 2
BLOCK_GRANULARITY = 17
BLOCK_LAT_OFFSET = 19
BLOCK_LON_OFFSET = 20
GROUP_NODE = 1
GROUP_DENSE_NODES = 2
GROUP_WAY = 3
GROUP_RELATION = 4
ELEMENT_ID = 1
NODE_LAT = 8
NODE_LON = 9
WAY_NODES = 8
RELATION_MEMBER_IDS = 9
RELATION_MEMBER_TYPES = 10


class OsmScan:
    """The nodes, ways and relations of a file, in the order in which it has them."""

    def __init__(self) -> None:
        self.node_ids = array("q")
        self.longitudes = array("d")
        self.latitudes = array("d")
        self.way_ids = array("q")
        self.way_sizes = array("q")  # how many nodes each way names
        self.way_nodes = array("q")  # the ids of those nodes, one way after the other
        self.ways_of_relation: dict[int, list[int]] = {}
        self.has_node_after_way = False


def scan_osm(read: ReadBytes, name: str) -> OsmScan:
    """Read a file in XML or PBF. ``name`` is what an error calls it."""
    scan = OsmScan()
    start = read(LENGTH_BYTES)
    try:
        if start.startswith(PBF_START):
            for block in _pbf_blocks(start, read):
                _add_block(scan, block)
        else:
            _add_xml(scan, start, read)
    except (
        expat.ExpatError,
        zlib.error,
        LookupError,
        OverflowError,
        TypeError,
        ValueError,
    ) as error:
        raise damaged_file_error(name, error) from error
    return scan


def damaged_file_error(name: str, reason: Exception) -> InputError:
    """Return the error for a file whose format is known, but whose content does not follow it."""
    return InputError(
        f"{name} is incomplete or damaged: {str(reason).rstrip('.')}.",
        "Download or save it again.",
    )


def _add_xml(scan: OsmScan, start: bytes, read: ReadBytes) -> None:
    """Add the elements of an XML file, of which ``start`` has already been read."""
    member_ways: list[int] = []  # of the latest relation
    parent = ""  # the latest way or relation

    def add(tag: str, attributes: dict[str, str]) -> None:
        nonlocal member_ways, parent
        if tag == "node" and "lat" in attributes:
            scan.node_ids.append(int(attributes["id"]))
            scan.longitudes.append(float(attributes["lon"]))
            scan.latitudes.append(float(attributes["lat"]))
            scan.has_node_after_way |= bool(scan.way_ids)
        elif tag == "nd" and parent == "way":
            scan.way_nodes.append(int(attributes.get("ref", NO_NODE)))
            scan.way_sizes[-1] += 1
        elif tag == "way":
            parent = tag
            scan.way_ids.append(int(attributes["id"]))
            scan.way_sizes.append(0)
        elif tag == "relation":
            parent = tag
            member_ways = []
            scan.ways_of_relation[int(attributes["id"])] = member_ways
        elif tag == "member" and attributes.get("type") == "way":
            member_ways.append(int(attributes["ref"]))

    parser = expat.ParserCreate()
    parser.StartElementHandler = add
    chunk = start
    while chunk:
        parser.Parse(chunk, False)
        chunk = read(XML_CHUNK_BYTES)
    parser.Parse(b"", True)


def _pbf_blocks(start: bytes, read: ReadBytes) -> Iterator[bytes]:
    """Yield each block of data in a PBF file, unpacked. ``start`` has already been read."""
    length = start
    while length:
        if len(length) < LENGTH_BYTES:
            raise ValueError("it ends inside a block")
        header = dict(protobuf.fields(_read_exactly(read, int.from_bytes(length, "big"))))
        blob = dict(protobuf.fields(_read_exactly(read, header[HEADER_DATA_SIZE])))
        if header[HEADER_TYPE] == b"OSMData":
            if BLOB_RAW in blob:
                yield blob[BLOB_RAW]
            elif BLOB_ZLIB in blob:
                yield zlib.decompressobj().decompress(blob[BLOB_ZLIB], MOST_BLOCK_BYTES)
            else:
                raise ValueError("a block is not compressed with zlib")
        length = read(LENGTH_BYTES)


def _read_exactly(read: ReadBytes, size: int) -> bytes:
    """Return the next part of a block. Raise ValueError if the file does not have all of it."""
    if size > MOST_BLOCK_BYTES:
        raise ValueError("a block is larger than the format allows")
    content = read(size)
    if len(content) < size:
        raise ValueError("it ends inside a block")
    return content


def _add_block(scan: OsmScan, block: bytes) -> None:
    """Add the elements of one block of a PBF file."""
    block_fields = list(protobuf.fields(block))
    settings = dict(block_fields)
    for block_field, group in block_fields:
        if block_field != BLOCK_GROUP:
            continue
        ways = []
        for kind, message in protobuf.fields(group):
            element = dict(protobuf.fields(message))
            if kind in (GROUP_NODE, GROUP_DENSE_NODES):
                _add_nodes(scan, element, settings)
            elif kind == GROUP_WAY:
                ways.append(element)
            elif kind == GROUP_RELATION:
                _add_relation(scan, element)
        _add_ways(scan, ways)


def _add_nodes(scan: OsmScan, nodes: dict[int, Any], settings: dict[int, Any]) -> None:
    """Add one node, or a list of dense nodes. ``settings`` are the fields of their block."""

    def numbers(field: int) -> Array:
        stored = nodes.get(field, b"")
        if isinstance(stored, int):  # a single node
            return protobuf.signed(np.array([stored], np.uint64))
        return protobuf.running_sums(stored)

    def degrees(field: int, offset_field: int) -> Array:
        granularity = settings.get(BLOCK_GRANULARITY, DEFAULT_GRANULARITY)
        return (settings.get(offset_field, 0) + granularity * numbers(field)) / NANODEGREES

    scan.node_ids.frombytes(numbers(ELEMENT_ID).tobytes())
    scan.longitudes.frombytes(degrees(NODE_LON, BLOCK_LON_OFFSET).tobytes())
    scan.latitudes.frombytes(degrees(NODE_LAT, BLOCK_LAT_OFFSET).tobytes())
    scan.has_node_after_way |= bool(scan.way_ids)


def _add_ways(scan: OsmScan, ways: list[dict[int, Any]]) -> None:
    """Add the ways of one group. Their nodes are decoded together, which is much quicker."""
    packed_lists = [way.get(WAY_NODES, b"") for way in ways]
    sizes = np.array([protobuf.count_packed(packed) for packed in packed_lists], np.int64)
    sums = protobuf.running_sums(b"".join(packed_lists))

    # The sum must start again at each way, so that of all earlier ways is taken off.
    starts = np.cumsum(sizes) - sizes
    sum_before_way = np.concatenate([np.zeros(1, np.int64), sums])[starts]
    node_ids = sums - np.repeat(sum_before_way, sizes)

    scan.way_ids.extend(way[ELEMENT_ID] for way in ways)
    scan.way_sizes.frombytes(sizes.tobytes())
    scan.way_nodes.frombytes(node_ids.tobytes())


def _add_relation(scan: OsmScan, relation: dict[int, Any]) -> None:
    member_ids = protobuf.running_sums(relation.get(RELATION_MEMBER_IDS, b""))
    member_types = protobuf.packed_numbers(relation.get(RELATION_MEMBER_TYPES, b""))
    scan.ways_of_relation[relation[ELEMENT_ID]] = member_ids[member_types == WAY_MEMBER].tolist()
