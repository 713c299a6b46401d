"""Made-up OpenStreetMap files, for the tests of both the library and the plugin."""

import json
import zlib
from xml.sax.saxutils import quoteattr

ROAD = {"highway": "residential"}
FIRST_ID = 5_000_000_000  # real ids need more than 32 bits

# The town lies on the equator, west of Greenwich. The WGS84 ellipsoid has these lengths there.
WEST = -30
METRES_PER_DEGREE_EAST = 111_319.49
METRES_PER_DEGREE_NORTH = 110_574.28


def degrees(x, y):
    """Return the longitude and latitude of a position that is given in metres."""
    return round(WEST + x / METRES_PER_DEGREE_EAST, 7), round(y / METRES_PER_DEGREE_NORTH, 7)


class Town:
    """Nodes, ways and relations, as the elements of Overpass's JSON. Positions are in metres."""

    def __init__(self):
        self.nodes = {}  # by position
        self.ways = []
        self.relations = []
        self._last_id = FIRST_ID

    def node(self, x, y, tags=None):
        """Return the id of the node at this position. It is added if there is none."""
        if (x, y) not in self.nodes:
            lon, lat = degrees(x, y)
            self.nodes[x, y] = self._element("node", tags or {}, lon=lon, lat=lat)
        return self.nodes[x, y]["id"]

    def way(self, positions, tags):
        nodes = [self.node(x, y) for x, y in positions]
        self.ways.append(self._element("way", tags, nodes=nodes))
        return self.ways[-1]["id"]

    def relation(self, ways, tags):
        members = [{"type": "way", "ref": way, "role": ""} for way in ways]
        self.relations.append(self._element("relation", tags, members=members))

    def lose_node(self, x, y):
        del self.nodes[x, y]

    def write(self, path):
        """Write the town in the format that the name ends with, and return the path."""
        nodes = list(self.nodes.values())
        if path.suffix == ".pbf":
            path.write_bytes(as_pbf(nodes, self.ways, self.relations))
        elif path.suffix == ".json":  # in the order of "out body; >; out skel;"
            path.write_bytes(as_json([*self.relations, *self.ways, *nodes]).encode())
        else:
            path.write_bytes(as_xml([*nodes, *self.ways, *self.relations]).encode())
        return path

    def _element(self, kind, tags, **content):
        self._last_id += 1
        return {"type": kind, "id": self._last_id, "tags": tags, **content}


def as_json(elements, **more):
    return json.dumps({"version": 0.6, "generator": "Overpass API", "elements": elements, **more})


def as_xml(elements):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for one in elements:
        position = f'lat="{one["lat"]:.7f}" lon="{one["lon"]:.7f}"' if "lat" in one else ""
        lines.append(f'<{one["type"]} id="{one["id"]}" {position}>')
        lines += [f'<nd ref="{node}"/>' for node in one.get("nodes", ())]
        lines += [f'<member type="way" ref="{m["ref"]}" role=""/>' for m in one.get("members", ())]
        lines += [f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in one["tags"].items()]
        lines.append(f"</{one['type']}>")
    return "\n".join([*lines, "</osm>"])


def as_pbf(nodes, ways, relations):
    """Return a PBF file with a block for each kind of element. GDAL checks it by reading it."""
    texts = [""]
    for one in [*nodes, *ways, *relations]:
        texts += [*one["tags"], *one["tags"].values()]
    texts = list(dict.fromkeys(texts))
    text_table = field(1, b"".join(field(1, text.encode()) for text in texts))

    def id_and_tags(one):
        if not one["tags"]:  # GDAL refuses empty lists
            return field(1, one["id"])
        keys = packed(map(texts.index, one["tags"]))
        values = packed(map(texts.index, one["tags"].values()))
        return field(1, one["id"]) + field(2, keys) + field(3, values)

    node_tags = []
    for node in nodes:
        node_tags += [texts.index(text) for tag in node["tags"].items() for text in tag] + [0]
    dense = field(1, differences(node["id"] for node in nodes))
    dense += field(8, differences(round(node["lat"] * 1e7) for node in nodes))
    dense += field(9, differences(round(node["lon"] * 1e7) for node in nodes))
    groups = [field(2, dense + field(10, packed(node_tags))), b"", b""]
    for way in ways:
        groups[1] += field(3, id_and_tags(way) + field(8, differences(way["nodes"])))
    for relation in relations:
        ids = [member["ref"] for member in relation["members"]]
        members = field(8, bytes(len(ids))) + field(9, differences(ids))
        groups[2] += field(4, id_and_tags(relation) + members + field(10, b"\1" * len(ids)))

    header = block(b"OSMHeader", field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes"))
    blocks = [block(b"OSMData", text_table + field(2, group)) for group in groups if group]
    return header + b"".join(blocks)


def block(kind, content):
    blob = field(2, len(content)) + field(3, zlib.compress(content))
    header = field(1, kind) + field(3, len(blob))
    return len(header).to_bytes(4, "big") + header + blob


def field(number, value):
    """Return a field of Protocol Buffers that holds an integer or bytes."""
    if isinstance(value, int):
        return packed([number * 8, value])
    return packed([number * 8 + 2, len(value)]) + value


def differences(numbers):
    numbers = list(numbers)
    steps = [after - before for before, after in zip([0, *numbers], numbers)]
    return packed(2 * step if step >= 0 else -2 * step - 1 for step in steps)


def packed(numbers):
    octets = []
    for number in numbers:
        while number >= 128:
            octets.append(128 + number % 128)
            number //= 128
        octets.append(number)
    return bytes(octets)
