"""The notes, warnings and errors about which columns of a table hold its positions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from ...solvers.messages import Message
from .columns import MOST_TITLES_SHOWN
from .coordinates import could_be_degrees
from .readings import CellsByColumn, Reading
from .table_grids import TableGrid
from .titles import TitledColumns, TitleKind, titled_columns

SHOWN_CHARACTERS = 30  # of a title
MOST_READINGS_SHOWN = 4


class UndecidedError(InputError):
    """The table may well hold positions, but the data does not say how to read them."""


@dataclass(frozen=True, eq=False)
class PositionMessages:
    """Writes the messages about one table."""

    name: str  # of the table
    titles: Sequence[Any]
    sample: CellsByColumn
    grid: TableGrid  # the one that the table is said or assumed to be in
    # The marked option for the table's CRS. None in a front that has no options for reading files.
    # There, the remedy is to rename the columns.
    crs_option: str | None

    def describe(self, reading: Reading) -> str:
        """Return a reading in words, such as "'b' as longitude and 'a' as latitude"."""
        x_title, y_title = self._quoted_titles(reading)
        in_degrees = reading.grid.in_degrees and could_be_degrees(reading.positions(self.sample))
        x_word, y_word = _axis_words(in_degrees=in_degrees)
        if reading.has_y_first:
            return f"{x_title} as {y_word}, {x_word}"
        if reading.is_of_pairs:
            return f"{x_title} as {x_word}, {y_word}"
        lon_then_lat = TitledColumns(x=0, y=1, kind=TitleKind.DEGREES)
        if titled_columns([x_title, y_title]) == lon_then_lat:  # the titles already say it
            return f"{x_title} and {y_title}"
        return f"{x_title} as {x_word} and {y_title} as {y_word}"

    def chosen_by_data(self, reading: Reading, by_header: Reading | None) -> Message:
        """Return the message that the data chose a reading. It warns if the header says otherwise.

        ``by_header`` is the reading that the titles suggest, if any.
        """
        cause = self._read_from(reading)
        if reading.grid.guess:
            cause += f", in the CRS of {self._guide} ({reading.grid.guess})"
        if reading.grid.guide is None:
            cause += ": nothing else is possible."
        else:
            cause += f": that fits {self._guide} best."

        if by_header is None or reading.has_axes_of(by_header):
            return Message.note("position_columns", cause)
        if reading.has_axes_of(by_header.swapped):
            return Message.warning(
                "axes_against_header",
                f"{cause} The axes are swapped against the header.",
                f"If the mistake is in {self._guide}, correct it there, or the distances are "
                "wrong.",
            )
        return Message.warning(
            "header_not_followed",
            f"{cause} Not used: {self.describe(by_header)}.",
            "Check that the places are where they should be.",
        )

    def order_in_cell(self, reading: Reading) -> Message:
        """Return the note that says in which order the two coordinates of a cell were read."""
        return Message.note("position_columns", f"{self._read_from(reading)}.")

    def x_may_be_northing(self, reading: Reading) -> Message:
        """Return the warning that X was read as the easting on a grid where it is the northing."""
        cause = f"{self._read_from(reading)}, though this CRS calls the northing X."
        remedy = f"To swap them, {self._how_to_choose(reading.swapped)}."
        return Message.warning("axes_may_be_swapped", cause, remedy)

    def nearer_when_swapped(self, reading: Reading) -> Message:
        """Return the warning that the header was followed, though the other order fits better."""
        cause = f"{self._read_from(reading)}, though they lie nearer to {self._guide} when swapped."
        remedy = f"To swap them, {self._how_to_choose(reading.swapped)}."
        return Message.warning("axes_may_be_swapped", cause, remedy)

    def others_fit_too(self, reading: Reading, other: Reading) -> Message:
        """Return the note that the header was followed, though other columns would fit as well."""
        cause = f"{self._read_from(reading)}, though {self.describe(other)} fit too."
        remedy = f"To use those, {self._how_to_choose(other)}."
        return Message.note("other_position_columns", cause, remedy)

    def several_fit(self, readings: list[Reading]) -> UndecidedError:
        """Return the error that these readings fit, but disagree. The best one is first."""
        best = readings[0]
        ways = "; or ".join(self.describe(reading) for reading in readings[:MOST_READINGS_SHOWN])
        has_guide = best.grid.guide is not None
        reason = f"all fit {self._guide}" if has_guide else "no route shows which is right"
        cause = (
            f"Several columns or orders could give the positions in {self.name}, and {reason}: "
            f"{ways}."
        )
        if best.is_of_pairs:
            remedy = f"For the first, {self._how_to_choose(best)}."
            if readings[1] == best.swapped:
                remedy += f" For the second, {self._how_to_choose(best.swapped)}."
        elif self.crs_option is None:
            remedy = "Rename the right two to longitude and latitude."
        else:
            remedy = "Name the right two with [[x_field]], which runs east, and [[y_field]]."
        return UndecidedError(cause, remedy)

    def none_fits(self, given_names: list[str], *, has_numbers: bool) -> InputError:
        """Return the error that no reading fits.

        ``given_names`` are the titles that the user gave for the coordinates. ``has_numbers`` says
        that the table has enough numbers for at least one reading.
        """
        titles = [str(title)[:SHOWN_CHARACTERS] for title in self.titles[:MOST_TITLES_SHOWN]]
        contents = f"it has: {', '.join(titles) or 'nothing'}"
        remedy = self._remedy_if_none_fits(given_names, has_numbers=has_numbers)
        if has_numbers and self.grid.guide is not None:
            cause = f"No columns of {self.name} give places near {self._guide}; {contents}."
            return InputError(cause, remedy)
        cause = f"No columns of {self.name} hold a position; {contents}."
        if has_numbers:  # with a guide, one of the readings might still fit
            return UndecidedError(cause, remedy)
        return InputError(cause, remedy)

    def not_degrees(self, reading: Reading) -> InputError:
        """Return the error that columns such as "lon" and "lat" hold numbers that are too large."""
        xy = reading.positions(self.sample)
        x, y = xy[~np.isnan(xy[:, 0])][0]
        remedy = "If the decimal mark was lost, restore it."
        if self.crs_option is not None:
            remedy += f" If they are on a map grid, set {self.crs_option}."
        return InputError(
            f"In {self.name}, {self.describe(reading)} hold numbers such as {x:.10g}, {y:.10g}, "
            "which are not degrees, and have no CRS.",
            remedy,
        )

    def holds_no_pairs(self, column: int) -> InputError:
        """Return the error that the user named only one column, and it has only one coordinate."""
        return InputError(
            "[[x_field]] and [[y_field]] go together, unless one column holds both coordinates, "
            f"which {self.titles[column]!r} of {self.name} does not.",
            "Give both, or neither.",
        )

    @property
    def _guide(self) -> str:
        return "the route" if self.grid.is_route else "the other places"

    def _read_from(self, reading: Reading) -> str:
        return f"The positions in {self.name} were read from {self.describe(reading)}"

    def _quoted_titles(self, reading: Reading) -> tuple[str, str]:
        """Return the titles of the columns for x and for y, in quotes."""
        x_title = str(self.titles[reading.x.column])
        y_title = str(self.titles[reading.y.column])
        return repr(x_title), repr(y_title)

    def _how_to_choose(self, reading: Reading) -> str:
        """Return the end of a sentence that tells the user how to get this reading."""
        x_title, y_title = self._quoted_titles(reading)
        has_options = self.crs_option is not None
        if reading.is_of_pairs and has_options:
            option = "[[y_field]]" if reading.has_y_first else "[[x_field]]"
            return f"set only {option} to {x_title}"
        if reading.is_of_pairs:
            new_title = "lat_lon" if reading.has_y_first else "lon_lat"
            return f"rename {x_title} to {new_title}"
        if has_options:
            return f"set [[x_field]] to {x_title} and [[y_field]] to {y_title}"
        x_word, y_word = _axis_words(in_degrees=reading.grid.in_degrees)
        return f"rename {x_title} to {x_word} and {y_title} to {y_word}"

    def _remedy_if_none_fits(self, given_names: list[str], *, has_numbers: bool) -> str:
        """Return what the user can do about a table in which no reading fits."""
        if self.crs_option is None:
            return (
                "Call two of them latitude and longitude, or use “Create points layer from table” "
                "in the Processing toolbox."
            )
        if given_names:
            return f"Correct [[x_field]] and [[y_field]], which name {' and '.join(given_names)}."
        if has_numbers:
            return (
                f"If they are on a map grid, set {self.crs_option}. Otherwise name two with "
                "[[x_field]] and [[y_field]]."
            )
        return "Add columns of latitude and longitude: addresses are not looked up."


def _axis_words(*, in_degrees: bool) -> tuple[str, str]:
    """Return what people call x and y."""
    if in_degrees:
        return "longitude", "latitude"
    return "easting", "northing"
