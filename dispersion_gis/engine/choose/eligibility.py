"""Who takes part on each corridor: the candidates left to choose from, and the existing sites."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InfeasibleError, InputError
from ..locate.survey import Survey
from ..measure.distances import NOISE, Distances
from ..measure.spacing import Spacing
from ..options import Options
from ..read.layers import WhatIf
from ..wording import counted, distance_text, listed


@dataclass(frozen=True, eq=False)
class Eligible:
    """Those of one corridor, in plain numbers that can be sent to another process."""

    rows: Array  # of the candidates, in order along the route
    existing: Array  # rows of the existing sites that count, in order
    distances: Distances  # between those candidates, followed by those existing sites
    offsets: Array  # of the candidates
    required: Array  # indices into the rows
    reach: float  # how far from the route an existing site may be
    left_out: str  # why there are no more candidates, for an error message
    error: DispersionError | None  # why there is no route

    def spacing(self, chosen: Array, c: int) -> Spacing:
        return Spacing(self.distances, chosen, len(self.rows) + np.arange(len(self.existing)), c)


class Eligibility:
    """Required candidates, and those marked in ``on_offer``, are exempt from ``max_offset``."""

    def __init__(
        self, survey: Survey, options: Options, what_if: WhatIf, on_offer: Array | None = None
    ) -> None:
        self._survey, self._options = survey, options
        candidates = survey.candidates
        self.required, self.excluded = np.zeros((2, len(candidates.corridor)), dtype=bool)
        self.required[what_if.required] = self.excluded[what_if.excluded] = True
        self._refuse(self.required & self.excluded, "is both forced in and ruled out. Choose one")
        self._refuse(
            self.required & (candidates.corridor < 0),
            "must be in the plan, but has no usable position. Give it one",
        )
        limit = np.inf if options.max_offset is None else options.max_offset
        self._limit_text = f"max_offset ({distance_text(options.max_offset or 0)})"
        self.far = candidates.located.offset > limit
        self.too_far = self.far & ~(self.required if on_offer is None else on_offer)
        self.each = [self._eligible(number) for number in range(len(survey.corridors))]

    def notes(self) -> list[str]:
        notes, candidates, existing = [], self._survey.candidates, self._survey.existing
        if self.too_far.any():
            notes.append(
                f"Left out, farther than {self._limit_text} from the route: "
                f"{np.count_nonzero(self.too_far):,} of {counted(len(self.far), 'candidate')}."
            )
        kept = np.flatnonzero(self.far & self.required).tolist()
        if kept:
            names = listed(map(candidates.label, kept), len(kept))
            notes.append(
                f"In the plan as you asked, though farther than {self._limit_text}: {names}."
            )
        for corridor, eligible, rows in zip(self._survey.corridors, self.each, existing.along):
            far = rows[existing.located.offset[rows] > eligible.reach]
            far = far[np.argsort(existing.located.offset[far])].tolist()
            if far:
                names = listed(
                    (
                        f"{existing.label(row)} ({distance_text(existing.located.offset[row])})"
                        for row in far
                    ),
                    len(far),
                )
                notes.append(
                    corridor.about(
                        f"{counted(len(far), 'existing site')} left out, farther than "
                        f"{distance_text(eligible.reach)} from the route (max_offset sets that): "
                        f"{names}."
                    )
                )
        return notes

    def refusal(self, eligible: Eligible) -> DispersionError | None:
        """If there is no route, or a required site breaks ``min_spacing``."""
        survey, rows = self._survey, eligible.rows[eligible.required]
        if eligible.error or not len(rows) or len(rows) + len(eligible.existing) < 2:
            return eligible.error
        spacing = eligible.spacing(eligible.required, 1)
        if spacing.min_gap >= self._options.min_spacing * (1 - NOISE):
            return None
        labels = [
            *map(survey.candidates.label, rows.tolist()),
            *map(survey.existing.label, eligible.existing.tolist()),
        ]
        one = int(spacing.costs[: len(rows)].argmin())
        return InfeasibleError(
            f"{labels[one]} is forced in, but lies {distance_text(spacing.min_gap)} from "
            f"{labels[spacing.neighbours[one, 0]]}. Lower min_spacing, or do not force it in."
        )

    def _refuse(self, wrong: Array, problem: str) -> None:
        if wrong.any():
            raise InputError(
                f"Candidate {self._survey.candidates.label(int(wrong.argmax()))} {problem}."
            )

    def _eligible(self, number: int) -> Eligible:
        survey, corridor = self._survey, self._survey.corridors[number]
        candidates, existing = survey.candidates, survey.existing
        everyone = candidates.along[number]
        rows = everyone[~(self.too_far | self.excluded)[everyone]]
        reach = self._options.max_offset
        if reach is None:
            reach = float(
                np.clip(corridor.route.length / 10 if corridor.route else 0, 1000, 25_000)
            )
        old = existing.along[number]
        old = old[existing.located.offset[old] <= reach]
        missing = {
            f"beyond {self._limit_text}": np.count_nonzero(self.too_far[everyone]),
            "ruled out": np.count_nonzero((self.excluded & ~self.too_far)[everyone]),
            "without a usable position": len(candidates.reasons),
        }
        return Eligible(
            rows,
            old,
            survey.distances(corridor, rows, old),
            np.round(candidates.located.offset[rows], 6),
            np.flatnonzero(self.required[rows]),
            reach,
            ", ".join(f"{count:,} {why}" for why, count in missing.items() if count),
            corridor.error,
        )
