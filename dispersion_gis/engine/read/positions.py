"""Choose the columns of a table that hold its positions, and the order of the coordinates.

1. Columns that the user named are always taken.
2. The header is followed if it gives places in the region of the guide, unless another reading
   fits clearly better.
3. Without such a header, a column of cell codes is taken.
4. Otherwise the reading that fits the guide best is taken. If several fit, the user is asked.

``readings.py`` explains a reading, and ``table_grids.py`` the guide.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ...solvers.messages import Message
from .cell_codes import code_column
from .coordinates import could_be_degrees, is_wkt
from .crs_checks import CERTAINLY_WRONG_OFFSET, ELSEWHERE, SWAP_GAIN
from .position_messages import PositionMessages
from .position_trials import ReadingTrial
from .readings import CellsByColumn, Reading, possible_readings, sample_of
from .table_grids import TableGrid
from .titles import TitleKind, named_columns, titled_columns, words

# Ratios between the misfits of two readings. They were chosen by trial.
CLEARLY_BETTER = 3.0  # enough to overrule the header, or to rule out a second reading
NOTICEABLY_BETTER = 2.0  # enough for a warning
ABOUT_EQUAL = 1.5

# Titles of a column that holds both coordinates, as ``words`` writes them.
X_FIRST_TITLE = re.compile(r"(lon|lng).*lat|x ?y$")  # "lon lat", "xy"
Y_FIRST_TITLE = re.compile(r"lat.*(lon|lng)|y ?x$")  # "latlng", "y x"


class PositionFinder:
    """Finds how to read the positions of one table.

    ``name`` names the table in messages. ``grids`` starts with the CRS that the table is said or
    assumed to be in; any others are guesses. ``crs_option`` is as in ``PositionMessages``.
    """

    def __init__(
        self,
        titles: Sequence[Any],
        columns: CellsByColumn,
        name: str,
        grids: Sequence[TableGrid],
        x_field: str | None = None,
        y_field: str | None = None,
        crs_option: str | None = None,
    ) -> None:
        self.name = name
        self.columns = columns
        self._titles = titles
        self._titled = titled_columns(titles)
        self._sample = sample_of(columns)
        self._grids = grids
        self._grid = grids[0]
        self._x_field = x_field
        self._y_field = y_field
        self.messages = PositionMessages(name, titles, self._sample, self._grid, crs_option)

        # ``find`` sets these two.
        self.notes: list[Message] = []
        self.degrees_are_stated = False  # by the header, or by one of the notes

    def find(self) -> Reading:
        """Return the reading to use. Raise an error if none fits, or if several fit equally."""
        named = named_columns(self._titles, (self._x_field, self._y_field))
        if named is not None:
            if len(set(named)) == 2:
                return self._from_two_named_columns(named[0], named[1])
            return self._from_one_named_column(named[0])

        by_header = self._header_trial()
        self.degrees_are_stated = self._has_titles(TitleKind.DEGREES)
        is_empty = len(self.columns) == 0 or len(self.columns[0]) == 0
        if by_header is not None and is_empty:
            return by_header.reading

        trials = [self._try(reading) for reading in possible_readings(self._sample, self._grids)]
        if by_header is not None and self._is_believable(by_header):
            return self._header_unless_clearly_worse(by_header, trials)
        fitting = [trial for trial in trials if _fits(trial, by_header)]
        if fitting:
            return self._take(self._best(fitting), by_header)
        return self._last_resort(by_header, trials)

    def coded_column(self) -> tuple[Reading, bool] | None:
        """Return the column of cell codes to use, and whether they are H3's. None if there is none.

        Coordinates that the user or the header names come first. But the x and y beside a square's
        code say less than the code, and are often only a corner.
        """
        found = code_column(self._sample)
        if found is None or named_columns(self._titles, (self._x_field, self._y_field)):
            return None
        column, is_h3 = found
        may_be_corners = self._has_titles(TitleKind.X_AND_Y, TitleKind.DIRECTIONS) and not is_h3
        if self._titled is not None and not may_be_corners:
            return None
        return Reading.of_columns(column, column, self._grid), is_h3

    def holds_wkt(self, column: int) -> bool:
        """Return whether the sample of a column has a geometry in well-known text."""
        return any(is_wkt(cell) for cell in self._sample[column])

    def _try(self, reading: Reading) -> ReadingTrial:
        return ReadingTrial(reading, self._sample)

    def _has_titles(self, *kinds: TitleKind) -> bool:
        """Return whether the header has titles for the position, of one of these kinds."""
        return self._titled is not None and self._titled.kind in kinds

    def _from_two_named_columns(self, x_column: int, y_column: int) -> Reading:
        """Return the reading of the columns that the user named.

        A guessed CRS is taken only if the numbers are impossible in the stated one, and fit there.
        """
        on_stated_grid = self._try(Reading.of_columns(x_column, y_column, self._grid))
        if not on_stated_grid.is_possible:
            on_last_grid = self._try(Reading.of_columns(x_column, y_column, self._grids[-1]))
            if on_last_grid.is_along_guide:
                return self._take(on_last_grid)
        return on_stated_grid.reading

    def _from_one_named_column(self, column: int) -> Reading:
        """Return the reading of the one column that the user named, which must hold pairs.

        The option that names it says which coordinate comes first. If both do, the data decides.
        """
        x_first = Reading.of_pairs(column, self._grid)
        trials = [self._try(x_first), self._try(x_first.swapped)]
        possible = [trial for trial in trials if trial.is_possible]
        if self._x_field and self._y_field:
            return self._take(self._best(possible)) if possible else x_first
        if not possible:
            raise self.messages.holds_no_pairs(column)
        return x_first if self._x_field else x_first.swapped

    def _header_trial(self) -> ReadingTrial | None:
        """Return the trial of the reading that the titles suggest, or None if they suggest none.

        A column of well-known text counts too, if a title such as "geometry" or the lack of a
        guide gives a reason to trust its order.
        """
        titled = self._titled
        if titled is not None and titled.kind is not TitleKind.GEOMETRY:
            return self._try(Reading.of_columns(titled.x, titled.y, self._grid))

        columns = list(range(len(self._titles)))
        if titled is not None:
            columns.insert(0, titled.x)  # look at the column of geometries first
        is_wkt_trusted = titled is not None or self._grid.guide is None
        for column in columns:
            x_first = Reading.of_pairs(column, self._grid)
            if is_wkt_trusted and self.holds_wkt(column):
                return self._try(x_first)
            title = words(self._titles[column])
            if Y_FIRST_TITLE.search(title):
                trial = self._try(x_first.swapped)
            elif X_FIRST_TITLE.search(title):
                trial = self._try(x_first)
            else:
                continue
            if trial.is_possible:
                return trial
        return None

    def _is_believable(self, by_header: ReadingTrial) -> bool:
        """Return whether the header gives possible places, in the guide's region if it has one."""
        return by_header.is_possible and (by_header.is_in_region or self._grid.guide is None)

    def _header_unless_clearly_worse(
        self, by_header: ReadingTrial, trials: list[ReadingTrial]
    ) -> Reading:
        """Return the header's reading, unless another one fits the guide clearly better.

        The other reading must be the same columns swapped, or look more like coordinates. A list
        of customers may also have the position of their store, which is nearer to the route.
        """
        grid = by_header.reading.grid
        is_drawing = grid.crs is None and not grid.in_degrees and not grid.is_large
        if is_drawing:  # there, any two small numbers lie near the route
            return by_header.reading

        swapped = self._try(by_header.reading.swapped)
        along = [trial for trial in trials if trial.is_along_guide and trial.looks_like_coordinates]
        others = [trial for trial in along if trial.likely_axes > by_header.likely_axes]
        if swapped.is_along_guide or SWAP_GAIN * swapped.misfit < by_header.misfit:
            others.append(swapped)
        better = [trial for trial in others if _is_clearly_better(trial, by_header)]
        if better:
            return self._take(self._best(better), by_header)
        self._report_doubts(by_header, swapped, along)
        return by_header.reading

    def _report_doubts(
        self, by_header: ReadingTrial, swapped: ReadingTrial, along: list[ReadingTrial]
    ) -> None:
        """Add a message if the header was followed, although it may mean something else.

        ``swapped`` is the trial of the other order. ``along`` are all that lie along the guide.
        """
        reading = by_header.reading
        has_directions = self._has_titles(TitleKind.DEGREES, TitleKind.DIRECTIONS)
        x_may_be_northing = reading.grid.north_first and not has_directions and swapped.is_possible
        others = [trial for trial in along if _is_other_answer(trial, by_header)]

        if x_may_be_northing and swapped.misfit <= ABOUT_EQUAL * by_header.misfit:
            self.notes.append(self.messages.x_may_be_northing(reading))
        elif NOTICEABLY_BETTER * swapped.misfit < by_header.misfit:
            self.notes.append(self.messages.nearer_when_swapped(reading))
        elif others:
            best_other = min(others, key=lambda trial: trial.misfit)
            self.notes.append(self.messages.others_fit_too(reading, best_other.reading))
        elif reading.is_of_pairs and not self.holds_wkt(reading.x.column):
            self.notes.append(self.messages.order_in_cell(reading))
            self.degrees_are_stated = reading.grid.in_degrees

    def _best(self, trials: list[ReadingTrial]) -> ReadingTrial:
        """Return the best trial. Raise an error if another is about as good, with other places.

        Looking like coordinates counts most, then a CRS that is no guess, then a low misfit, and
        then the number of usable rows.
        """
        most_likely_axes = max(trial.likely_axes for trial in trials)
        trials = [trial for trial in trials if trial.likely_axes == most_likely_axes]
        on_stated_grid = [trial for trial in trials if not trial.reading.grid.guess]
        if on_stated_grid:
            trials = on_stated_grid
        trials.sort(key=lambda trial: trial.misfit)
        trials = [trial for trial in trials if not _is_clearly_better(trials[0], trial)]

        best = max(trials, key=lambda trial: trial.usable_count)
        disagreeing = [trial.reading for trial in trials if not trial.agrees_with(best)]
        if disagreeing:
            raise self.messages.several_fit([best.reading, *disagreeing])
        return best

    def _take(self, trial: ReadingTrial, by_header: ReadingTrial | None = None) -> Reading:
        """Return the reading that the data chose, and add the message that tells the user so."""
        header_reading = None if by_header is None else by_header.reading
        self.notes.append(self.messages.chosen_by_data(trial.reading, header_reading))
        self.degrees_are_stated = trial.reading.grid.in_degrees
        return trial.reading

    def _last_resort(self, by_header: ReadingTrial | None, trials: list[ReadingTrial]) -> Reading:
        """Return the header's reading although no reading fits, or else raise an error.

        With the header's reading, later checks can name the exact fault, such as a missing CRS.
        """
        if by_header is not None:
            reading = by_header.reading
            expects_degrees = self._has_titles(TitleKind.DEGREES) and reading.grid.in_degrees
            if expects_degrees and not could_be_degrees(reading.positions(self._sample)):
                raise self.messages.not_degrees(reading)
            has_likely_columns = any(trial.looks_like_coordinates for trial in trials)
            if by_header.usable_count > 0 or not has_likely_columns:
                return reading
        given_names = [name for name in (self._x_field, self._y_field) if name]
        raise self.messages.none_fits(given_names, has_numbers=bool(trials))


def _fits(trial: ReadingTrial, by_header: ReadingTrial | None) -> bool:
    """Return whether a reading is good enough for a table with no believable header.

    ``by_header`` is the trial of what the titles suggest, or None if they suggest nothing.
    """
    grid = trial.reading.grid
    is_header_swapped = by_header is not None and trial.reading == by_header.reading.swapped
    is_likely = trial.looks_like_coordinates or is_header_swapped
    if grid.guide is None:
        # On a plane, coordinates may be small whole numbers, so any two columns could hold them.
        any_numbers_will_do = by_header is None and not grid.in_degrees
        return trial.is_possible and (is_likely or any_numbers_will_do)

    if by_header is not None and not _is_clearly_better(trial, by_header):
        return False
    if trial.is_along_guide:
        return True
    # Demand and existing sites may lie far from the route. That is not accepted with a guessed CRS.
    largest_offset = ELSEWHERE
    if grid.in_degrees and by_header is None:
        largest_offset = CERTAINLY_WRONG_OFFSET
    return is_likely and not grid.guess and trial.smallest_offset < largest_offset


def _is_clearly_better(trial: ReadingTrial, other: ReadingTrial) -> bool:
    return CLEARLY_BETTER * trial.misfit < other.misfit


def _is_other_answer(trial: ReadingTrial, by_header: ReadingTrial) -> bool:
    """Return whether a trial gets other places than the header, from other columns, in its CRS."""
    return (
        trial.reading.used_columns.isdisjoint(by_header.reading.used_columns)
        and trial.reading.grid is by_header.reading.grid
        and not trial.agrees_with(by_header)
    )
