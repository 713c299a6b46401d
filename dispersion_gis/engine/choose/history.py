"""Searches that were made before, so that a plan can be shown again without a new search.

A search that ends at its time limit can give another plan each time, and perhaps a worse one. So
each search is recorded with a fingerprint of its problem: the data, the rules and the version of
this package. The same problem then gets the recorded answer, with its bounds and its proof. Any
other problem is searched, starting from the recorded plans.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Callable

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ...version import VERSION
from ..locate.survey import Survey
from ..options import Options
from ..progress import Monitor
from .eligibility import Eligibility
from .eligible import Eligible
from .solving import STAGE, Answer, SiteCount, choose

# Options that do not change the sites, or change them only through the eligible rows.
NOT_OF_THE_PROBLEM = (
    "sweep", "tradeoff", "replacements", "units", "title", "date", "columns", "name_field",
    "id_field", "require", "exclude", "require_where", "exclude_where",
)  # fmt: skip
FIGURES = ("objective", "upper_bound", "total_value", "value_bound", "floor")


class NotRecordedError(Exception):
    """The problem has no recorded answer, and a search was not allowed."""


@dataclass(frozen=True)
class RecordedPlan:
    """One corridor's ``Solution`` as plain data."""

    rows: tuple[int, ...]  # of the candidates
    figures: dict[str, str]  # as text, because JSON has neither NaN nor infinity
    optimal: bool
    ties_settled: bool
    count_bound: int | None
    widest: RecordedPlan | None

    @classmethod
    def of(cls, solution: Solution, eligible: Eligible) -> RecordedPlan:
        """Return the record of a solution. It names the sites by their rows in the user's layer."""
        figures = {}
        for name in FIGURES:
            figure = getattr(solution, name)
            if figure is not None:
                figures[name] = repr(float(figure))
        return cls(
            rows=tuple(eligible.rows[solution.indices].tolist()),
            figures=figures,
            optimal=bool(solution.optimal),
            ties_settled=bool(solution.ties_settled),
            count_bound=None if solution.count_bound is None else int(solution.count_bound),
            widest=cls.of(solution.widest, eligible) if solution.widest else None,
        )

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> RecordedPlan:
        """Read a plan that a scenario has stored as JSON."""
        return cls(
            rows=tuple(map(int, stored["rows"])),
            figures={name: repr(float(text)) for name, text in stored["figures"].items()},
            optimal=bool(stored["optimal"]),
            ties_settled=bool(stored["ties_settled"]),
            count_bound=stored["count_bound"],
            widest=cls.from_stored(stored["widest"]) if stored["widest"] else None,
        )

    def solution(self, eligible: Eligible, options: Options) -> Solution:
        """Return the plan as a solver gave it. It must belong to this very problem."""
        order = np.argsort(eligible.rows)
        indices = order[np.searchsorted(eligible.rows, self.rows, sorter=order)]
        figures: dict[str, Any] = {name: float(text) for name, text in self.figures.items()}
        return Solution(
            indices=indices,
            costs=eligible.spacing(indices, options.c).costs[: len(indices)],
            optimal=self.optimal,
            method=options.method,
            ties_settled=self.ties_settled,
            count_bound=self.count_bound,
            widest=self.widest.solution(eligible, options) if self.widest else None,
            **figures,
        )


@dataclass(frozen=True)
class RecordedSearch:
    """The plans that one search gave."""

    problem: str  # its fingerprint
    plans: tuple[RecordedPlan | None, ...]  # for each corridor; None where there was no plan

    @property
    def is_proven(self) -> bool:
        """Whether a new search could find nothing better on any corridor."""
        return all(plan is not None and plan.optimal and plan.ties_settled for plan in self.plans)

    def stored(self) -> dict[str, Any]:
        """Return the search in a form that ``json.dumps`` takes."""
        return asdict(self)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> RecordedSearch:
        plans = [RecordedPlan.from_stored(plan) if plan else None for plan in stored["plans"]]
        return cls(str(stored["problem"]), tuple(plans))

    def starts(self) -> list[list[int]]:
        """Return the rows of its sites and, if it had a total, those of its widest plan."""
        plans = [plan for plan in self.plans if plan is not None]
        sites = [row for plan in plans for row in plan.rows]
        widest = [row for plan in plans if plan.widest for row in plan.widest.rows]
        return [rows for rows in (sites, widest) if rows]


class History:
    """Answers the searches for one plan, and records them in ``used``.

    ``starts`` are further plans to start from, as rows of the candidates. Rows that have come to
    mean other places do no harm, because the solvers check each plan against the rules.
    """

    def __init__(
        self,
        earlier: Sequence[RecordedSearch] = (),
        starts: Iterable[Sequence[int]] = (),
        *,
        may_search: bool = True,
    ) -> None:
        self._earlier = {search.problem: search for search in earlier}
        self._starts = list(starts)
        for search in earlier:
            self._starts += search.starts()
        self._may_search = may_search
        self.used: list[RecordedSearch] = []

    def answers(
        self,
        survey: Survey,
        eligibility: Eligibility,
        counts: Sequence[SiteCount],
        options: Options,
        monitor: Monitor,
        search: Callable[..., Solution] = choose,
    ) -> list[Answer]:
        """Return the answer for each corridor: the recorded one, or that of a new ``search``."""
        problem = _fingerprint(survey, eligibility, counts, options, search.__name__)
        recorded = self._earlier.get(problem)
        if recorded is None and not self._may_search:
            raise NotRecordedError
        plans = recorded.plans if recorded else (None,) * len(counts)
        starts = self._start_masks(len(survey.candidates)) if None in plans else []

        # Both are keyed by the corridor's index.
        answers: dict[int, Answer] = {}
        calls = {}
        for index, (eligible, plan) in enumerate(zip(eligibility.each, plans)):
            if plan is None:
                known = tuple(np.flatnonzero(mask[eligible.rows]) for mask in starts)
                calls[index] = (eligible, counts[index], options, known)
            else:
                answers[index] = plan.solution(eligible, options)
        found = monitor.each(STAGE, search, list(calls.values()))
        answers.update(zip(calls, found))

        in_order = [answers[index] for index in range(len(counts))]
        record = _record(problem, eligibility, in_order)
        self.used.append(record)
        self._starts += record.starts()  # a plan with rules is also a plan without them
        return in_order

    def _start_masks(self, candidates: int) -> list[Array]:
        """Return a mask of the candidates for each different plan to start from."""
        masks = []
        for rows in dict.fromkeys(tuple(sorted(rows)) for rows in self._starts):
            mask = np.zeros(candidates, dtype=bool)
            mask[[row for row in rows if row < candidates]] = True
            masks.append(mask)
        return masks


def _record(problem: str, eligibility: Eligibility, answers: list[Answer]) -> RecordedSearch:
    """Return the record of a search, with a plan for each corridor, or None if it failed."""
    plans = (
        RecordedPlan.of(answer, eligible) if isinstance(answer, Solution) else None
        for answer, eligible in zip(answers, eligibility.each)
    )
    return RecordedSearch(problem, tuple(plans))


def _fingerprint(
    survey: Survey,
    eligibility: Eligibility,
    counts: Sequence[SiteCount],
    options: Options,
    search_name: str,
) -> str:
    """Return a digest of everything that the answers depend on."""
    settings = options.changed()
    for name in NOT_OF_THE_PROBLEM:
        settings.pop(name, None)
    digest = hashlib.sha256(repr((VERSION, search_name, survey.fingerprint, settings)).encode())
    for eligible, count in zip(eligibility.each, counts):
        is_refused = isinstance(count, Exception)
        digest.update(b"refused" if is_refused else repr(count).encode())
        for rows in (eligible.rows, eligible.required, eligible.existing, eligible.demand):
            digest.update(repr(len(rows)).encode())
            digest.update(rows.astype(np.int64).tobytes())
    return digest.hexdigest()
