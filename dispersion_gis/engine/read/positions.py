"""Of the ways to read a table, take the one that puts its places along the route.

Columns that the user named always win. Header words win as long as they give places near the
route, unless the other order is clearly better. Otherwise the data decides, or the user is asked.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ...solvers.errors import InputError
from ..transition import Caution
from .coordinates import WKT
from .crs_checks import ELSEWHERE
from .headers import named_columns, titled_columns, words
from .position_messages import TableInQuestion, UndecidedError
from .position_trials import Axis, Reading, Trial, readings

CLEARLY = 3.0  # times nearer to the route
X_FIRST = re.compile(r"(lon|lng).*lat|x ?y$")
Y_FIRST = re.compile(r"lat.*(lon|lng)|y ?x$")


@dataclass(eq=False)
class PositionFinder(TableInQuestion):
    notes: list[str] = field(default_factory=list)
    promise: str = ""  # of the header words, if they were followed

    def find(self) -> Reading:
        named = named_columns(self.titles, (self.x_field, self.y_field))
        if named is not None:
            return self._named(named[0], named[-1])
        usual = self._by_header()
        if not len(self.columns[0] if self.columns else ()) and usual:
            return usual.reading
        trials = [Trial(one, self._sample) for one in readings(self._sample, self.grids)]
        if usual and usual.is_possible and (usual.is_near or self.grids[0].guide is None):
            return self._unless_clearly_wrong(usual, trials)
        fitting = [one for one in trials if self._fits(one, usual)]
        if fitting:
            return self._say(self._best(fitting), usual)
        if usual and self.promise == "degrees" and usual.reading.grid.in_degrees:
            self._check_degrees(usual.reading)
        if usual and (usual.usable.any() or not any(one.detail == 2 for one in trials)):
            return usual.reading  # whose fault is then named
        raise self._none_fits(trials)

    def holds_wkt(self, column: int) -> bool:
        return any(WKT.match(str(cell)[:200]) for cell in self._sample[column])

    def _named(self, x: int, y: int) -> Reading:
        grid = self.grids[0]
        if x != y:
            tried = [Trial(Reading(Axis(x), Axis(y), one), self._sample) for one in self.grids]
            is_guessed = not tried[0].is_possible and tried[-1].is_along
            return self._say(tried[-1], None) if is_guessed else tried[0].reading
        reading = Reading(Axis(x, 0), Axis(x, 1), grid)
        both = [Trial(one, self._sample) for one in (reading, reading.swapped)]
        possible = [one for one in both if one.is_possible]
        if not possible and not (self.x_field and self.y_field):
            raise InputError(
                f"x_field and y_field go together, unless one column holds both coordinates, which "
                f"{self.titles[x]!r} of {self.name} does not. Give both, or neither."
            )
        if self.x_field and self.y_field and possible:
            return self._say(self._best(possible), None)
        return reading if self.x_field else reading.swapped

    def _by_header(self) -> Trial | None:
        titled, grid = titled_columns(self.titles), self.grids[0]
        if titled and titled.x != titled.y:
            self.promise = titled.promise
            return Trial(Reading(Axis(titled.x), Axis(titled.y), grid), self._sample)
        for at in [*(titled[:1] if titled else ()), *range(len(self.titles))]:
            reading, title = Reading(Axis(at, 0), Axis(at, 1), grid), words(self.titles[at])
            if self.holds_wkt(at) and (titled or grid.guide is None):
                return Trial(reading, self._sample)
            if X_FIRST.search(title) or Y_FIRST.search(title):
                trial = Trial(reading.swapped if Y_FIRST.search(title) else reading, self._sample)
                if trial.is_possible:
                    return trial
        return None

    def _unless_clearly_wrong(self, usual: Trial, trials: list[Trial]) -> Reading:
        reading = usual.reading
        if reading.grid.crs is None and not (reading.grid.in_degrees or reading.grid.is_large):
            return reading  # on a drawing, any two small numbers lie near the route
        other = Trial(reading.swapped, self._sample)
        along = [one for one in trials if one.is_along and one.detail == 2]
        better = [one for one in along if one.detail > usual.detail]
        if other.is_along or 10 * other.cost < usual.cost:
            better.append(other)
        better = [one for one in better if CLEARLY * one.cost < usual.cost]
        if better:
            return self._say(self._best(better), usual)
        said = f"The positions in {self.name} were read from {self.describe(reading)}"
        own = {reading.x.column, reading.y.column}
        rivals = [
            one
            for one in along
            if own.isdisjoint(axis.column for axis in one.reading[:2])
            and one.reading.grid is reading.grid
            and not one.agrees_with(usual)
        ]
        is_open = reading.grid.north_first and not self.promise and other.is_possible
        if 2 * other.cost < usual.cost or (is_open and other.cost <= 1.5 * usual.cost):
            why = (
                "this CRS calls the northing X"
                if is_open
                else f"they lie nearer to {self._guide} when swapped"
            )
            self.notes.append(Caution(f"{said}, though {why}. {self._remedy(other.reading)}"))
        elif rivals:
            rival = min(rivals, key=lambda one: one.cost).reading
            self.notes.append(
                f"{said}, though {self.describe(rival)} fit too. {self._remedy(rival)}"
            )
        elif reading.x.half is not None and not self.holds_wkt(reading.x.column):
            self.notes.append(f"{said}.")
            self.promise = "degrees" if reading.grid.in_degrees else ""
        return reading

    def _fits(self, trial: Trial, usual: Trial | None) -> bool:
        grid = trial.reading.grid
        if usual and usual.reading.swapped == trial.reading and grid.guide is None:
            return trial.is_possible
        if grid.guide is None:
            return trial.is_possible and (trial.detail == 2 or not (usual or grid.in_degrees))
        if usual and CLEARLY * trial.cost >= usual.cost:
            return False
        reach = 5 * ELSEWHERE if grid.in_degrees and not usual else ELSEWHERE
        is_likely = trial.detail == 2 or (
            usual is not None and usual.reading.swapped == trial.reading
        )
        return trial.is_along or (is_likely and not grid.guess and trial.nearest < reach)

    def _best(self, fitting: list[Trial]) -> Trial:
        """Readings that give the same places are one answer."""
        most = max(one.detail for one in fitting)
        fitting = [one for one in fitting if one.detail == most]
        if any(not one.reading.grid.guess for one in fitting):
            fitting = [one for one in fitting if not one.reading.grid.guess]
        fitting.sort(key=lambda one: one.cost)
        fitting = [one for one in fitting if one.cost <= CLEARLY * fitting[0].cost]
        best = max(fitting, key=lambda one: one.usable.sum())
        rivals = [one for one in fitting if not one.agrees_with(best)]
        if not rivals:
            return best
        ways = "; or ".join(self.describe(one.reading) for one in [best, *rivals][:4])
        has_guide = best.reading.grid.guide is not None
        why = f"all fit {self._guide}" if has_guide else "no route shows which is right"
        remedy = self._remedy(best.reading, "For the first")
        if best.reading.x.half is None and self.crs_option is None:
            remedy = "Rename the right two to longitude and latitude."
        elif best.reading.x.half is None:
            remedy = "Name the right two with x_field (--x-field), which runs east, and y_field."
        elif rivals[0].reading == best.reading.swapped:
            remedy += " " + self._remedy(best.reading.swapped, "For the second")
        raise UndecidedError(
            f"Several columns or orders could give the positions in {self.name}, and {why}: "
            f"{ways}. {remedy}"
        )

    def _say(self, trial: Trial, usual: Trial | None) -> Reading:
        reading = trial.reading
        self.promise = "degrees" if reading.grid.in_degrees else ""
        note = f"The positions in {self.name} were read from {self.describe(reading)}"
        if reading.grid.guess:
            note += f", in the CRS of {self._guide} ({reading.grid.guess})"
        has_guide = reading.grid.guide is not None
        note += f": that fits {self._guide} best." if has_guide else ": nothing else is possible."
        if usual and usual.reading[:2] == reading.swapped[:2]:
            note = Caution(
                f"{note} The axes are swapped against the header. If it is {self._guide} that "
                "has them swapped, correct that, or the distances are wrong."
            )
        elif usual and usual.reading[:2] != reading[:2]:
            note = Caution(f"{note} Not used: {self.describe(usual.reading)}.")
        self.notes.append(note)
        return reading
