"""What is said about the columns of a table whose positions are sought."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from .coordinates import could_be_degrees
from .headers import titled_columns
from .position_trials import Columns, Grid, Reading, Trial, sample_of


class UndecidedError(InputError):
    """The table may well hold positions, but the data does not say how to read them."""


@dataclass(eq=False)
class TableInQuestion:
    titles: Sequence[Any]
    columns: Columns
    name: str  # of the table, in messages
    grids: Sequence[Grid]  # the first is the one that the table is said or assumed to be in
    x_field: str | None = None
    y_field: str | None = None
    crs_option: str | None = None  # None in a front that has no options for reading files

    @cached_property
    def _sample(self) -> Columns:
        return sample_of(self.columns)

    @property
    def _guide(self) -> str:
        return "the route" if self.grids[0].is_route else "the other places"

    def describe(self, reading: Reading) -> str:
        in_degrees = reading.grid.in_degrees and could_be_degrees(reading.positions(self._sample))
        x, y = ("longitude", "latitude") if in_degrees else ("easting", "northing")
        first, second = (repr(str(self.titles[axis.column])) for axis in reading[:2])
        if reading.x.half is None:
            if titled_columns([first, second]) == (0, 1, "degrees"):
                return f"{first} and {second}"
            return f"{first} as {x} and {second} as {y}"
        return f"{first} as {y}, {x}" if reading.x.half else f"{first} as {x}, {y}"

    def _remedy(self, reading: Reading, opening: str = "For that") -> str:
        x, y = (repr(str(self.titles[axis.column])) for axis in reading[:2])
        if reading.x.half is not None:
            option, title = ("y_field", "lat_lon") if reading.x.half else ("x_field", "lon_lat")
            if self.crs_option is None:
                return f"{opening}, rename {x} to {title}."
            return f"{opening}, set only {option} (--{option.replace('_', '-')}) to {x}."
        if self.crs_option is None:
            names = (
                ("longitude", "latitude") if reading.grid.in_degrees else ("easting", "northing")
            )
            return f"{opening}, rename {x} to {names[0]} and {y} to {names[1]}."
        return f"{opening}, set x_field (--x-field) to {x} and y_field (--y-field) to {y}."

    def _check_degrees(self, reading: Reading) -> None:
        xy = reading.positions(self._sample)
        if not could_be_degrees(xy):
            x, y = xy[~np.isnan(xy[:, 0])][0]
            grid = f" If they are on a map grid, set {self.crs_option}." * bool(self.crs_option)
            raise InputError(
                f"In {self.name}, {self.describe(reading)} hold numbers such as {x:.10g}, "
                f"{y:.10g}, which are not degrees, and have no CRS. If the decimal mark was lost, "
                f"restore it.{grid}"
            )

    def _none_fits(self, trials: list[Trial]) -> InputError:
        titles = ", ".join(str(title)[:30] for title in self.titles[:40]) or "nothing"
        has_guide = bool(trials) and self.grids[0].guide is not None
        what = f"give places near {self._guide}" if has_guide else "hold a position"
        if self.crs_option is None:
            remedy = (
                "Call two of them latitude and longitude, or use “Create points layer from table” "
                "in the Processing toolbox."
            )
        elif self.x_field or self.y_field:
            named = " and ".join(filter(None, (self.x_field, self.y_field)))
            remedy = f"Correct x_field and y_field, which name {named}."
        elif trials:
            remedy = (
                f"If they are on a map grid, set {self.crs_option}. Otherwise name two with "
                "x_field and y_field (--x-field, --y-field)."
            )
        else:
            remedy = "Add columns of latitude and longitude: addresses are not looked up."
        kind = UndecidedError if trials and not has_guide else InputError
        return kind(f"No columns of {self.name} {what}; it has: {titles}. {remedy}")
