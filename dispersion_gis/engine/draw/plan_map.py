"""The map of a plan: north up, true to scale, with numbered and named sites."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan, Result
from ..measure.network import Network
from ..measure.route import Route
from ..measure.surface import unit
from ..wording import UNITS, length_text
from . import palette
from .shapes import WIDTH, Area, Dots, Drawing, Line, Text, path, round_step, uprights

MARGIN, LEGEND = 56.0, 34.0
LOWEST, TALLEST = 260.0, 620.0
MOST_NUMBERED = 150
MOST_OVER_THE_ROUTE = 300  # candidates; more would hide it
MOST_STROKES = 40_000  # of a network; with more, it is drawn on a coarser grid
SITE_RADIUS, NAME_SIZE, LONGEST_NAME = 10.0, 13.0, 28
AROUND = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1.3, 0), (-1.3, 0), (0, -1.6), (0, 1.6))


def draw_map(result: Result) -> Drawing:
    page = _Page(result)
    drawing = Drawing("Map of the route and the sites", page.height + LEGEND)
    drawing.add(Area(path((0, 0), (1, 0), (1, 1), (0, 1)) * [WIDTH, page.height], palette.LAND))
    candidates = result.survey.candidates
    left_out = result.eligibility.left_out
    placed = candidates.corridor >= 0
    offered = Dots(page.visible(candidates.points[placed & ~left_out]), palette.CANDIDATE, 1.9)
    drawing.add(
        Dots(page.visible(candidates.points[placed & left_out]), palette.LEFT_OUT, 1.9), offered
    )

    routes = [_thinned(page.place(one.points)) for one in page.routes if isinstance(one, Route)]
    for line in routes:
        drawing.add(Line(line, palette.ROUTE, 2.4), *_arrows(line))
    for network in (one for one in page.routes if isinstance(one, Network)):
        drawing.add(Line(_strokes(*map(page.place, network.segments)), palette.NETWORK, 0.8))
    paths = [_thinned(page.place(way)) for part in result.parts for way in part.paths]
    gaps = [
        _thinned(page.place(part.route.part(*gap)))
        for part in result.parts
        if isinstance(part.route, Route)
        for gap in result.open_gaps(part)
    ]
    drawing.add(*(Line(line, palette.GAP, 5) for line in gaps))
    if len(offered.xy) <= MOST_OVER_THE_ROUTE or not routes:
        drawing.add(offered)
    drawing.add(*(Line(line, palette.PATH, 2.2) for line in paths))
    for route in page.routes:
        drawing.add(Dots(page.place(route.points[route.bridges()[:, 0]]), palette.BRIDGE, 2.6))

    places = [page.place(result.points(part)) for part in result.parts]
    numbered = len(result.rows) <= MOST_NUMBERED
    for part, xy in zip(result.parts, places):
        drawing.add(*site_markers(part, xy, numbered=numbered))
    if numbered:
        drawing.add(*_names(result, places, np.vstack([*routes, *paths, *places]), page.height))
    drawing.add(*_scale_bar(page, result.options.units), *_legend(result, page))
    return drawing


def site_markers(part: CorridorPlan, xy: Array, *, numbered: bool) -> list[Dots | Text]:
    """For the new and the existing sites, at these places on a page."""
    new = part.spacing.new
    shapes: list[Dots | Text] = [Dots(xy[new:], palette.EXISTING, 4.5, square=True, ringed=True)]
    if not numbered:
        shapes.append(Dots(xy[:new][~part.bottleneck], palette.SITE, 3))
        return [*shapes, Dots(xy[:new][part.bottleneck], palette.BOTTLENECK, 3.5)]
    for member, (x, y) in enumerate(xy[:new].tolist()):
        colour = palette.BOTTLENECK if part.bottleneck[member] else palette.SITE
        number = part.number(member)
        shapes.append(Dots(path((x, y)), colour, SITE_RADIUS, ringed=True))
        size = 11 if len(number) < 3 else 8.5
        shapes.append(Text(x, y, number, size, palette.WHITE, "middle", bold=True))
    return shapes


class _Page:
    """Fits the routes and the sites to the page."""

    def __init__(self, result: Result) -> None:
        self.routes = [corridor.route for corridor in result.survey.corridors if corridor.route]
        self._surface = result.survey.surface
        shown = [route.points for route in self.routes] + [result.points(p) for p in result.parts]
        if result.options.distance == "straight":
            shown.append(result.survey.candidates.points[result.parts[0].eligible.rows])
        points = np.vstack(shown)
        self._centre = (points.min(axis=0) + points.max(axis=0)) / 2
        flat = self._surface.flattened(points, self._centre)
        self._middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
        across, down = np.maximum(np.ptp(flat, axis=0), 1e-9)
        self.scale = float(min((WIDTH - 2 * MARGIN) / across, (TALLEST - 2 * MARGIN) / down))
        self.height = max(float(down * self.scale) + 2 * MARGIN, LOWEST)

    def place(self, points: Array) -> Array:
        flat = self._surface.flattened(points, self._centre) - self._middle
        return flat * [self.scale, -self.scale] + [WIDTH / 2, self.height / 2]

    def visible(self, points: Array) -> Array:
        """Those on the page; of a crowd, one for each spot."""
        xy = self.place(points)
        xy = xy[((xy > 2) & (xy < [WIDTH - 2, self.height - 2])).all(axis=1)]
        return xy[np.unique((xy // 3) @ [1, WIDTH], return_index=True)[1]]


def _thinned(line: Array) -> Array:
    moves = np.diff(np.rint(line * 2), axis=0).any(axis=1)
    return line[np.append(True, moves) | (np.arange(len(line)) == len(line) - 1)]


def _strokes(starts: Array, ends: Array) -> Array:
    """Segments as one line that lifts the pen, less those that would not show."""
    grid = 0.5
    while True:
        cells = np.rint(np.hstack([starts, ends]) / grid).astype(np.int64)
        cells = cells[(cells[:, :2] != cells[:, 2:]).any(axis=1)]
        cells = cells[
            np.sort(np.unique(cells @ 4096 ** np.arange(4, dtype=np.int64), return_index=True)[1])
        ]
        if len(cells) <= MOST_STROKES:
            break
        grid *= 2
    points = np.column_stack([cells * grid, np.full((len(cells), 2), np.nan)]).reshape(-1, 3, 2)
    joined = np.flatnonzero((cells[1:, :2] == cells[:-1, 2:]).all(axis=1))
    return np.delete(points.reshape(-1, 2), np.append(3 * joined + 1, 3 * joined + 2), axis=0)


def _arrows(line: Array) -> list[Area]:
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    arrows = []
    for share in (0.19, 0.52, 0.81) if along[-1] > 150 else (0.5,):
        steps = share * along[-1] + np.array([-7, 0, 7])
        behind, middle, ahead = np.column_stack([np.interp(steps, along, axis) for axis in line.T])
        forward = unit(ahead - behind) * 7
        left = forward[::-1] * [0.8, -0.8]
        corners = [middle + forward, middle - forward + left, middle - forward - left]
        arrows.append(Area(np.array(corners), palette.ROUTE))
    return arrows


def _names(result: Result, places: list[Array], line: Array, height: float) -> list[Text]:
    """Each name goes where it covers the least of the route. One with no free spot is skipped."""
    everyone = np.vstack(places)
    taken = np.hstack([everyone - SITE_RADIUS, everyone + SITE_RADIUS])
    members = sorted(enumerate(result.members), key=lambda one: one[1][1] >= one[1][0].spacing.new)
    texts = []
    for index, (part, member) in members[: 2 * MOST_NUMBERED]:
        name, is_new = " ".join(result.name(part, member).split()), member < part.spacing.new
        name = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        name = name if is_new else f"{part.number(member)} {name}".strip()
        size, colour = (NAME_SIZE, palette.INK) if is_new else (11, palette.EXISTING)
        (x, y), offers = everyone[index], list[tuple[int, int, Text]]()
        for right, down in AROUND if name else ():
            anchor = "start" if right > 0 else "end" if right < 0 else "middle"
            text = Text(x + right * 11, y + down * 12, name, size, colour, anchor, halo=True)
            box = np.array(text.box())
            overlaps = ((taken[:, :2] < box[2:]) & (box[:2] < taken[:, 2:])).all(axis=1)
            if not overlaps.any() and box[:2].min() > 2 and (box[2:] < [WIDTH - 2, height]).all():
                covered = ((box[:2] - 3 < line) & (line < box[2:] + 3)).all(axis=1).sum()
                offers.append((covered, len(offers), text))
        if offers:
            texts.append(min(offers)[2])
            taken = np.vstack([taken, texts[-1].box()])
    return texts


def _scale_bar(page: _Page, units: str | None) -> list[Line | Text]:
    metres = UNITS[units or "m"] * round_step(60 / page.scale / UNITS[units or "m"])
    right, y = WIDTH - 4, page.height + LEGEND / 2
    left = right - metres * page.scale
    label = length_text(metres, units)
    return [
        Line(path((left, y), (right, y)), palette.FAINT_INK, 1.2),
        Line(uprights(np.array([left, right]), y - 4, y + 4), palette.FAINT_INK, 1.2),
        Text(left - 7, y, label, 12, palette.FAINT_INK, "end"),
    ]


def _legend(result: Result, page: _Page) -> list[Dots | Line | Text]:
    entries = [
        ("Site", palette.SITE, 6, True),
        ("Closest together", palette.BOTTLENECK, 6, any(p.bottleneck.any() for p in result.parts)),
        ("Existing", palette.EXISTING, 4.5, any(len(p.eligible.existing) for p in result.parts)),
        ("Candidate", palette.CANDIDATE, 2.5, True),
        ("Left out", palette.LEFT_OUT, 2.5, result.eligibility.left_out.any()),
        ("Way to neighbour", palette.PATH, 2.5, result.options.distance != "route"),
        ("Cannot be served", palette.GAP, 3.5, any(len(result.open_gaps(p)) for p in result.parts)),
        ("Bridged gap", palette.BRIDGE, 2.6, any(route.bridged.any() for route in page.routes)),
    ]
    shapes: list[Dots | Line | Text] = []
    x, y = 8.0, page.height + LEGEND / 2
    for label, colour, radius, is_shown in entries:
        if is_shown:
            text = Text(x + 12, y, label, 12, palette.FAINT_INK)
            dot = Dots(path((x, y)), colour, radius, square=label == "Existing")
            stroke = Line(path((x - 7, y), (x + 7, y)), colour, radius)
            shapes += [stroke if colour in (palette.PATH, palette.GAP) else dot, text]
            x = text.box()[2] + 20
    return shapes
