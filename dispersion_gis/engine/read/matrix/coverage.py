"""Find the places and the pairs that a matrix lacks, and say what that means for the plan."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ....solvers.arrays import Array
from ....solvers.errors import InputError
from ....solvers.messages import Message
from ...wording import counted, listed, number, share_text
from ..layers import Places
from .forms import TableForm
from .ids import ABSENT
from .matching import SIDES, Fits
from .travel import NO_WAY_TO_EXISTING, NOT_IN_MATRIX, UNREACHABLE

# Sites whose pair is missing are never chosen together. If more than this share is missing, that
# rule would shape the plan more than the amounts do.
MOST_MISSING_SHARE = 0.25
ROW_NOUNS = {"candidates": "candidate", "existing": "existing site", "demand": "demand point"}
CUT_OFF_REMEDY = (
    "If the matrix was cut off at a maximum, make it again without one, or give the missing pairs "
    "that maximum."
)


class Coverage:
    """What a matrix lacks. ``left_out`` and ``messages`` are filled by the two checks.

    ``places`` and ``positions`` are by role. The positions are those of a ``Fit``.
    """

    def __init__(self, places: Mapping[str, Places], positions: Mapping[str, Array]) -> None:
        self._places = places
        self._candidate_count = len(places["candidates"].xy)
        self.messages: list[Message] = []
        self.left_out: dict[str, dict[int, str]] = {}
        for role, of_role in positions.items():
            rows = np.flatnonzero((of_role == ABSENT).all(axis=0))
            self.left_out[role] = dict.fromkeys(rows.tolist(), NOT_IN_MATRIX)

    def check_sites(self, among_sites: Array) -> None:
        """Leave out the sites that cannot be spaced, and report the pairs that are missing."""
        is_unknown = np.isnan(among_sites)
        is_isolated = is_unknown.sum(axis=1) == len(among_sites) - 1  # it has only its own zero
        self._leave_out(is_isolated, UNREACHABLE)
        is_unknown[is_isolated] = False
        is_unknown[:, is_isolated] = False

        count = self._candidate_count
        lacks_existing = is_unknown[:count, count:].sum(axis=1) > 0
        self._leave_out(lacks_existing, NO_WAY_TO_EXISTING)
        rows = np.flatnonzero(~is_isolated[:count] & ~lacks_existing)
        if not len(rows):
            raise InputError(
                "No candidate has a pair with every existing site in the matrix.",
                "Make the matrix for the candidates and the existing sites together.",
            )
        is_missing = np.triu(is_unknown[np.ix_(rows, rows)])
        if is_missing.any():
            self._report_missing_pairs(rows, is_missing)

    def check_demand(self, from_demand: Array, *, is_spacing_straight: bool) -> None:
        """Count the missing pairs of demand and site. Mark the places that have no pair at all."""
        is_known = np.isfinite(from_demand)
        if is_spacing_straight:
            self._leave_out(is_known.sum(axis=0) == 0, UNREACHABLE)
        for row in np.flatnonzero(~is_known.any(axis=1)).tolist():
            self.left_out["demand"].setdefault(row, UNREACHABLE)

        is_site_used = np.ones(from_demand.shape[1], dtype=bool)
        is_site_used[list(self.left_out["candidates"])] = False
        is_site_used[[self._candidate_count + row for row in self.left_out["existing"]]] = False
        is_known = is_known[is_known.any(axis=1)][:, is_site_used]
        missing_count = is_known.size - np.count_nonzero(is_known)
        if missing_count:
            cause = (
                f"The matrix lacks {number(missing_count)} of {counted(is_known.size, 'pair')} "
                "from a demand point to a site. Such a site does not serve that point."
            )
            remedy = "If the matrix was cut off at a maximum, keep [[catchment]] below that."
            self.messages.append(Message.warning("matrix_lacks_demand_pairs", cause, remedy))

    def left_out_warnings(self) -> list[Message]:
        """Return a warning for each layer and each reason for which places are left out."""
        warnings = []
        for role, statuses in self.left_out.items():
            effect = "Never served" if role == "demand" else "Left out"
            for status in dict.fromkeys(statuses.values()):
                rows = [row for row, own in statuses.items() if own == status]
                names = listed((self._label(role, row) for row in rows), len(rows))
                cause = f"{effect} ({status}): {counted(len(rows), ROW_NOUNS[role])}: {names}."
                remedy = "If they should count, add them to the matrix, each with an id of its own."
                warnings.append(Message.warning("matrix_lacks_places", cause, remedy))
        return warnings

    def _leave_out(self, is_left_out: Array, status: str) -> None:
        """Give this status to the sites of the mask, unless they have one."""
        for site in np.flatnonzero(is_left_out).tolist():
            if site < self._candidate_count:
                self.left_out["candidates"].setdefault(site, status)
            else:
                self.left_out["existing"].setdefault(site - self._candidate_count, status)

    def _report_missing_pairs(self, rows: Array, is_missing: Array) -> None:
        """Warn of the missing pairs among these candidates, or refuse them if they are many."""
        firsts, seconds = np.nonzero(is_missing)
        pair_count = len(rows) * (len(rows) - 1) // 2
        names = (
            f"{self._label('candidates', first)} and {self._label('candidates', second)}"
            for first, second in zip(rows[firsts], rows[seconds])
        )
        cause = (
            f"The matrix has neither direction for {number(len(firsts))} of "
            f"{counted(pair_count, 'pair')} of candidates: {listed(names, len(firsts))}."
        )
        if len(firsts) > MOST_MISSING_SHARE * pair_count:
            remedy = CUT_OFF_REMEDY
            if len(self._places["demand"].xy):
                remedy += ' Or set [[distance="straight"]], to use the matrix only for the demand.'
            limit = share_text(MOST_MISSING_SHARE)
            raise InputError(f"{cause} A plan can do without {limit} of them at most.", remedy)
        cause += " Such two are never chosen together, so a better plan may exist."
        self.messages.append(Message.warning("matrix_lacks_pairs", cause, CUT_OFF_REMEDY))

    def _label(self, role: str, row: int) -> str:
        return self._places[role].name(row) or f"row {row + 1}"


def unmatched_id_warnings(form: TableForm, fits: Fits) -> list[Message]:
    """Return a warning that names the ids of the matrix which mean no place, if there are any."""
    unmatched: dict[str, None] = {}
    for side, ids in zip(SIDES, (form.origins, form.destinations)):
        is_matched = np.zeros(len(ids), dtype=bool)
        for fit in fits.values():
            is_matched[fit.ids_on(side)] = True
        unmatched.update(dict.fromkeys(ids.texts[at] for at in np.flatnonzero(~is_matched)))
    if not unmatched:
        return []
    cause = (
        f"Not used, matching no place: {counted(len(unmatched), 'id')} of the matrix: "
        f"{listed(map(repr, unmatched), len(unmatched))}."
    )
    return [Message.warning("matrix_ids_unmatched", cause, "Check their spelling in the layers.")]
