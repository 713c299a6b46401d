"""Decide who takes part on each corridor, and say who was left out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InfeasibleError, InputError
from ...solvers.messages import Message
from ...solvers.rules import ScoredPlan
from ..assemble.corridors import Corridor
from ..assemble.left_out import BRANCHES
from ..locate.survey import Survey
from ..measure.distances import RELATIVE_ERROR
from ..options import Options
from ..read.layers import WhatIf
from ..wording import counted, listed, number
from .eligible import OFFSET_DECIMALS, Eligible
from .missing_pairs import check_forced_sites, left_out_by_matrix, missing_pairs
from .rules import min_spacing_rule

USE_NETWORK = 'To plan on all the lines, set [[distance="network"]].'
DEFAULT_LIMIT = "by default a twentieth of [[max_spacing]]"

# With no limit given, an existing site counts up to this share of the route's span away from it,
# but always up to the first length, and never beyond the second. In metres; chosen by trial.
USUAL_REACH_SHARE = 0.1
SHORTEST_USUAL_REACH = 1000
LONGEST_USUAL_REACH = 25_000


class Eligibility:
    """Which candidates may be chosen. Each mask has an entry for every row of the candidates.

    A candidate that is forced in is exempt from the maximum offset. If the mask ``on_offer`` is
    given, those candidates are exempt instead.
    """

    def __init__(
        self, survey: Survey, options: Options, what_if: WhatIf, on_offer: Array | None = None
    ) -> None:
        self._survey = survey
        self._options = options
        candidates = survey.candidates
        amounts = candidates.places.amounts

        self.required = _mask(what_if.required, len(candidates))
        self.excluded = _mask(what_if.excluded, len(candidates))
        self._check_required()
        check_forced_sites(survey, np.flatnonzero(self.required))
        self.no_value = np.isnan(amounts.values) if amounts else np.zeros(len(candidates), bool)

        limit = np.inf if options.offset_limit is None else options.offset_limit
        is_exempt = self.required if on_offer is None else on_offer
        self.far = candidates.located.offset > limit
        self.too_far = self.far & ~is_exempt

        self.left_out = self.too_far | self.excluded | self.no_value
        self.left_out[list(left_out_by_matrix(survey, "candidates"))] = True
        self.each = [self._eligible(index) for index in range(len(survey.corridors))]

    def messages(self) -> list[Message]:
        """Return the survey's messages, and those about who was left out."""
        messages = []
        for message in self._survey.messages():
            if message.code == BRANCHES:
                message = replace(message, remedy=f"{message.remedy} {USE_NETWORK}")
            messages.append(message)
        messages += self._far_candidates()
        messages += _plain_number_notes(self._options)
        for index, corridor in enumerate(self._survey.corridors):
            messages += map(corridor.about, self._far_existing_sites(index))
        return messages

    def refusal(self, eligible: Eligible) -> DispersionError | None:
        """Return why a corridor can have no plan, if that is clear without a search.

        It may have no route, or a site that is forced in may be too close to another site.
        """
        if eligible.error or not len(eligible.required):
            return eligible.error
        text = self._options.measured_by.text
        forced = ScoredPlan(eligible.space, 1, eligible.required)
        if min_spacing_rule(self._options).violation(forced, text) is None:
            return None

        survey = self._survey
        labels = [survey.candidates.label(row) for row in eligible.rows[eligible.required].tolist()]
        labels += [survey.existing.label(row) for row in eligible.existing.tolist()]
        site = int(forced.gaps.argmin())
        neighbour = eligible.spacing(eligible.required, 1).neighbours[site, 0]
        return InfeasibleError(
            f"{labels[site]} is forced in, but lies {text(forced.gaps[site])} from "
            f"{labels[neighbour]}.",
            "Lower [[min_spacing]], or do not force it in.",
        )

    @property
    def _limit_is_default(self) -> bool:
        """Whether there is a maximum offset that the user did not set."""
        return self._options.max_offset is None and self._options.offset_limit is not None

    @property
    def _limit_text(self) -> str:
        length = self._options.length_text(self._options.offset_limit or 0)
        if self._limit_is_default:
            return f"[[max_offset]] ({length}, {DEFAULT_LIMIT})"
        return f"[[max_offset]] ({length})"

    def _check_required(self) -> None:
        """Raise an InputError if a candidate is forced in, but cannot be chosen."""
        candidates = self._survey.candidates
        contradicted = np.flatnonzero(self.required & self.excluded)
        if len(contradicted):
            label = candidates.label(int(contradicted[0]))
            raise InputError(f"Candidate {label} is both forced in and ruled out.", "Choose one.")

        amounts = candidates.places.amounts
        lacking = {"position": candidates.reasons, "value": amounts.reasons if amounts else {}}
        for what, reasons in lacking.items():
            for row, reason in reasons.items():
                if self.required[row]:
                    raise InputError(
                        f"Candidate {candidates.label(row)} must be in the plan, but has no "
                        f"usable {what} ({reason}).",
                        "Give it one.",
                    )

    def _eligible(self, index: int) -> Eligible:
        """Return those who take part on the corridor with this index."""
        survey = self._survey
        corridor = survey.corridors[index]
        amounts = survey.candidates.places.amounts

        on_corridor = survey.candidates.along[index]
        rows = on_corridor[~self.left_out[on_corridor]]

        reach = self._reach_of_existing(corridor)
        existing = survey.existing.along[index]
        is_far = survey.existing.located.offset[existing] > reach
        existing = existing[~is_far] if corridor.route else existing[:0]
        existing = existing[~np.isin(existing, list(left_out_by_matrix(survey, "existing")))]

        demand, catchments = self._demand_in_reach(index)
        return Eligible(
            rows=rows,
            located=survey.candidates.located.only(rows),
            values=amounts.values[rows] if amounts else None,
            required=np.flatnonzero(self.required[rows]),
            existing=existing,
            demand=demand,
            weights=survey.weights[demand] if survey.has_demand else None,
            catchments=catchments,
            distances=survey.distances(corridor, rows, existing, demand),
            reach=reach,
            left_out=self._left_out_text(on_corridor),
            error=corridor.error,
            missing_pairs=missing_pairs(survey, rows),
        )

    def _reach_of_existing(self, corridor: Corridor) -> float:
        """Return how far from the lines an existing site may be, and still count."""
        options = self._options
        if options.existing_offset is not None:
            return options.existing_offset
        if options.offset_limit is not None:
            return options.offset_limit
        if not options.way.follows_lines:
            return np.inf
        span = corridor.route.span if corridor.route else 0
        return float(np.clip(USUAL_REACH_SHARE * span, SHORTEST_USUAL_REACH, LONGEST_USUAL_REACH))

    def _demand_in_reach(self, index: int) -> tuple[Array, Array]:
        """Return the rows of the demand that can reach a corridor, and the catchment left there."""
        survey = self._survey
        rows = survey.demand.along[index]
        catchments = np.full(len(rows), (self._options.catchment or 0) * (1 + RELATIVE_ERROR))
        if self._options.way.follows_lines:
            offsets = np.round(survey.demand.located.offset[rows], OFFSET_DECIMALS)
            off_the_lines = np.full(len(rows), -1)
            catchments -= survey.measure.weights(offsets, off_the_lines)
        counts = (catchments >= 0) & (survey.weights[rows] > 0)
        return rows[counts], catchments[counts]

    def _left_out_text(self, rows: Array) -> str:
        """Return words such as "3 ruled out, 1 without a usable value" for these candidates."""
        counts = {
            f"beyond {self._limit_text}": np.count_nonzero(self.too_far[rows]),
            "ruled out": np.count_nonzero(self.excluded[rows] & ~self.too_far[rows]),
            "without a usable position": len(self._survey.candidates.reasons),
            "without a usable value": np.count_nonzero(self.no_value[rows]),
            "that the matrix leaves out": len(left_out_by_matrix(self._survey, "candidates")),
        }
        return ", ".join(f"{number(count)} {reason}" for reason, count in counts.items() if count)

    def _far_candidates(self) -> list[Message]:
        """Say which candidates lie beyond the maximum offset. Warn if that is a default."""
        make = Message.warning if self._limit_is_default else Message.note
        messages = []
        if self.too_far.any():
            cause = (
                f"Left out, farther than {self._limit_text} from the "
                f"{self._options.way.lines_noun}: {number(np.count_nonzero(self.too_far))} of "
                f"{counted(len(self.far), 'candidate')}."
            )
            messages.append(make("candidates_too_far", cause))

        forced = np.flatnonzero(self.far & self.required).tolist()
        if forced:
            names = listed(map(self._survey.candidates.label, forced), len(forced))
            cause = f"In the plan as you asked, though farther than {self._limit_text}: {names}."
            messages.append(make("forced_site_is_far", cause))
        return messages

    def _far_existing_sites(self, index: int) -> list[Message]:
        """Say which existing sites are too far from a corridor to count."""
        existing = self._survey.existing
        offsets = existing.located.offset
        reach = self.each[index].reach
        rows = existing.along[index]
        far = rows[offsets[rows] > reach]
        if not len(far):
            return []

        text = self._options.length_text
        nearest_first = far[np.argsort(offsets[far])].tolist()
        each = (f"{existing.label(row)} ({text(offsets[row])})" for row in nearest_first)
        names = listed(each, len(far))
        left_out = (
            f"{counted(len(far), 'existing site')} left out, farther than {text(reach)} from the "
            f"{self._options.way.lines_noun}"
        )
        code = "existing_sites_too_far"
        remedy = "Set [[existing_offset]] to change that."
        if self._limit_is_default and self._options.existing_offset is None:
            return [Message.warning(code, f"{left_out} ({DEFAULT_LIMIT}): {names}.", remedy)]
        return [Message.note(code, f"{left_out}: {names}.", remedy)]


def _plain_number_notes(options: Options) -> list[Message]:
    """Say how a spacing or a catchment without a unit was read, if the matrix has another unit."""
    notes = []
    for name, written in options.written_as or ():
        if written is None and options.matrix_unit not in ("m", "s"):
            text = options.catchment_text if name == "catchment" else options.setting_text(name)
            cause = f"[[{name}]] has no unit, so it is in metres or seconds: {text}."
            remedy = f"If you mean {options.matrix_unit}, write that unit after the number."
            notes.append(Message.note("plain_number", cause, remedy))
    return notes


def _mask(rows: Array, count: int) -> Array:
    mask = np.zeros(count, dtype=bool)
    mask[rows] = True
    return mask
