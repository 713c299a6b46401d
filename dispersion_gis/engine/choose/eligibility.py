"""Who takes part on each corridor: the eligible candidates, existing sites and demand."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InfeasibleError, InputError
from ...solvers.messages import Message
from ..assemble.left_out import BRANCHES
from ..locate.survey import Survey
from ..measure.distances import NOISE, AlongRoute, ByMetric
from ..measure.spacing import Spacing
from ..options import Options
from ..read.layers import WhatIf
from ..transition import Caution, as_message
from ..wording import counted, listed, number

USE_NETWORK = 'To plan on all the lines, set [[distance="network"]].'
DEFAULT_LIMIT = "by default a twentieth of max_spacing"


@dataclass(frozen=True, eq=False)
class Eligible:
    """Those of one corridor, in plain numbers that can be sent to another process."""

    rows: Array  # of the candidates, in order along the route
    existing: Array  # rows of the existing sites that count, in order
    distances: AlongRoute | ByMetric  # between those candidates and sites, and the demand
    offsets: Array  # of the candidates
    required: Array  # indices into the rows
    values: Array | None  # of the candidates
    demand: Array  # the rows that a site on this corridor could serve
    weights: Array | None  # of that demand
    catchments: Array  # what is left of the catchment once that demand has reached the route
    reach: float  # how far from the route an existing site may be
    left_out: str  # why there are no more candidates, for an error message
    error: DispersionError | None  # why there is no route

    @property
    def has_value(self) -> bool:
        return self.values is not None or self.weights is not None

    @property
    def existing_places(self) -> Array:
        return len(self.rows) + np.arange(len(self.existing))

    @property
    def demand_places(self) -> Array:
        return len(self.rows) + len(self.existing) + np.arange(len(self.catchments))

    def spacing(self, chosen: Array, c: int) -> Spacing:
        return Spacing(self.distances, chosen, self.existing_places, c)


class Eligibility:
    """Required candidates, and those marked in ``on_offer``, are exempt from ``max_offset``."""

    def __init__(
        self, survey: Survey, options: Options, what_if: WhatIf, on_offer: Array | None = None
    ) -> None:
        self._survey, self._options = survey, options
        candidates, amounts = survey.candidates, survey.candidates.places.amounts
        self.required, self.excluded = np.zeros((2, len(candidates)), dtype=bool)
        self.required[what_if.required] = self.excluded[what_if.excluded] = True
        self.no_value = np.isnan(amounts.values) if amounts else np.zeros(len(candidates), bool)
        self._refuse(self.required & self.excluded, "is both forced in and ruled out. Choose one")
        lacking = {"position": candidates.reasons, "value": amounts.reasons if amounts else {}}
        for what, reasons in lacking.items():
            for row in filter(self.required.__getitem__, reasons):
                raise InputError(
                    f"Candidate {candidates.label(row)} must be in the plan, but has no usable "
                    f"{what} ({reasons[row]}). Give it one."
                )
        limit = np.inf if options.offset_limit is None else options.offset_limit
        self._limit_is_default = options.max_offset is None and options.offset_limit is not None
        limit_text = options.length_text(options.offset_limit or 0)
        if self._limit_is_default:
            limit_text += f", {DEFAULT_LIMIT}"
        self._limit_text = f"max_offset ({limit_text})"
        self.far = candidates.located.offset > limit
        self.too_far = self.far & ~(self.required if on_offer is None else on_offer)
        self.left_out = self.too_far | self.excluded | self.no_value
        self.each = [self._eligible(at) for at in range(len(survey.corridors))]

    def messages(self) -> list[Message]:
        """Return the survey's messages, and those about who was left out."""
        messages = []
        for message in self._survey.notes():
            if message.code == BRANCHES:
                message = replace(message, remedy=f"{message.remedy} {USE_NETWORK}")
            messages.append(message)
        return messages + list(map(as_message, self._notes()))

    def _notes(self) -> list[str]:
        notes, candidates, existing = [], self._survey.candidates, self._survey.existing
        text, line = self._options.length_text, self._options.way.lines_noun
        # A limit that the user did not set must be shown beside the result.
        kind = Caution if self._limit_is_default else str
        if self.too_far.any():
            note = (
                f"Left out, farther than {self._limit_text} from the {line}: "
                f"{number(np.count_nonzero(self.too_far))} of "
                f"{counted(len(self.far), 'candidate')}."
            )
            notes.append(kind(note))
        kept = np.flatnonzero(self.far & self.required).tolist()
        if kept:
            names = listed(map(candidates.label, kept), len(kept))
            note = f"In the plan as you asked, though farther than {self._limit_text}: {names}."
            notes.append(kind(note))
        offsets = existing.located.offset
        for corridor, eligible, rows in zip(self._survey.corridors, self.each, existing.along):
            far = rows[offsets[rows] > eligible.reach]
            if len(far):
                nearest_first = far[np.argsort(offsets[far])].tolist()
                each = (f"{existing.label(row)} ({text(offsets[row])})" for row in nearest_first)
                left_out = (
                    f"{counted(len(far), 'existing site')} left out, farther than "
                    f"{text(eligible.reach)} from the {line}"
                )
                names = listed(each, len(far))
                if self._limit_is_default and self._options.existing_offset is None:
                    remedy = "Set existing_offset to change that."
                    note = Caution(f"{left_out} ({DEFAULT_LIMIT}): {names}. {remedy}")
                else:
                    note = f"{left_out} (existing_offset sets that): {names}."
                notes.append(corridor.about(note))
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
        one, apart = int(spacing.costs[: len(rows)].argmin()), spacing.min_gap
        return InfeasibleError(
            f"{labels[one]} is forced in, but lies {self._options.length_text(apart)} from "
            f"{labels[spacing.neighbours[one, 0]]}. Lower min_spacing, or do not force it in."
        )

    def _refuse(self, wrong: Array, problem: str) -> None:
        if wrong.any():
            raise InputError(
                f"Candidate {self._survey.candidates.label(int(wrong.argmax()))} {problem}."
            )

    def _eligible(self, at: int) -> Eligible:
        survey, corridor, options = self._survey, self._survey.corridors[at], self._options
        candidates, amounts = survey.candidates, survey.candidates.places.amounts
        everyone = candidates.along[at]
        rows = everyone[~self.left_out[everyone]]
        is_straight = options.distance == "straight"  # where the way to a line means nothing
        span = corridor.route.span if corridor.route else 0
        usual = np.inf if is_straight else float(np.clip(span / 10, 1000, 25_000))
        limits = (options.existing_offset, options.offset_limit, usual)
        reach = next(one for one in limits if one is not None)
        old = survey.existing.along[at]
        old = old[~(survey.existing.located.offset[old] > reach)] if corridor.route else old[:0]

        demand = survey.demand.along[at]
        way = np.zeros(len(demand)) if is_straight else survey.demand.located.offset[demand]
        catchments = (options.catchment or 0) * (1 + NOISE) - np.round(way, 6)
        near = (catchments >= 0) & (survey.weights[demand] > 0)
        missing = {
            f"beyond {self._limit_text}": np.count_nonzero(self.too_far[everyone]),
            "ruled out": np.count_nonzero((self.excluded & ~self.too_far)[everyone]),
            "without a usable position": len(candidates.reasons),
            "without a usable value": np.count_nonzero(self.no_value[everyone]),
        }
        return Eligible(
            rows,
            old,
            survey.distances(corridor, rows, old, demand[near]),
            np.nan_to_num(np.round(candidates.located.offset[rows], 6)),
            np.flatnonzero(self.required[rows]),
            amounts.values[rows] if amounts else None,
            demand[near],
            survey.weights[demand[near]] if survey.has_demand else None,
            catchments[near],
            reach,
            ", ".join(f"{number(count)} {why}" for why, count in missing.items() if count),
            corridor.error,
        )
