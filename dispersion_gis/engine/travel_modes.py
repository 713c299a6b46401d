"""The ways to travel, among which the option ``travel`` chooses, and their usual speeds.

docs/time.md shows the table of speeds, and a test keeps the two in step.
"""

from __future__ import annotations

from typing import NamedTuple

CLOSED = 0

# Kilometres an hour on a free road of each class, as OpenStreetMap names it. The car's speeds are
# those of OSRM's car profile. The others are common figures for planning.
# fmt: off
SPEEDS = {
    # class            car     bike    walk
    "motorway":       (90,     CLOSED, CLOSED),
    "motorway_link":  (45,     CLOSED, CLOSED),
    "trunk":          (85,     15,     5),
    "trunk_link":     (40,     15,     5),
    "primary":        (65,     15,     5),
    "primary_link":   (30,     15,     5),
    "secondary":      (55,     15,     5),
    "secondary_link": (25,     15,     5),
    "tertiary":       (40,     15,     5),
    "tertiary_link":  (20,     15,     5),
    "unclassified":   (25,     15,     5),
    "residential":    (25,     15,     5),
    "service":        (15,     15,     5),
    "living_street":  (10,     10,     5),
    "ferry":          (10,     10,     10),
    "track":          (CLOSED, 12,     5),
    "cycleway":       (CLOSED, 15,     5),
    "path":           (CLOSED, 12,     5),
    "pedestrian":     (CLOSED, CLOSED, 5),
    "footway":        (CLOSED, CLOSED, 5),
    "bridleway":      (CLOSED, CLOSED, 5),
    "steps":          (CLOSED, CLOSED, 2.5),
    "any other":      (25,     15,     5),
}
# fmt: on
OTHER_CLASS = "any other"


class TravelMode(NamedTuple):
    """One way to travel."""

    name: str  # the value of the option
    phrase: str  # completes "The distance is measured ..."
    column: int  # in SPEEDS
    access_tags: tuple[str, ...]  # that allow or forbid it, the most specific first
    obeys_one_way: bool
    junction_delay: float = 0.0  # seconds that are lost at each junction, on average

    def speed_on(self, road_class: str) -> float:
        """Return the usual speed in km/h on a road of this class, or CLOSED."""
        return SPEEDS.get(road_class, SPEEDS[OTHER_CLASS])[self.column]


CAR = TravelMode(
    "car",
    "by car",
    column=0,
    access_tags=("motorcar", "motor_vehicle", "vehicle", "access"),
    obeys_one_way=True,
    # Nothing is lost straight on, and a few seconds at a turn or at a traffic light.
    junction_delay=1.0,
)
BIKE = TravelMode(
    "bike",
    "by bicycle",
    column=1,
    access_tags=("bicycle", "vehicle", "access"),
    obeys_one_way=True,
)
WALK = TravelMode(
    "walk",
    "on foot",
    column=2,
    access_tags=("foot", "access"),
    obeys_one_way=False,
)

TRAVEL_MODES = {mode.name: mode for mode in (CAR, BIKE, WALK)}
