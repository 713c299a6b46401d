"""Find the fewest sites that keep ``max_spacing`` together with the other rules.

The path that always steps as far as is allowed has the fewest sites that can cover the line. The
spacing or the threshold may rule it out. Then each site is given a gain of -1, and the search for
the best total finds the fewest.
"""

from __future__ import annotations

from dataclasses import replace

from ...arrays import Array
from ...clock import Clock
from ...errors import CancelledError, DispersionError, InfeasibleError, OutOfTimeError
from .gains import with_penalty_for_each_site
from .path_problem import PathProblem
from .places import SiteCount


def fewest_sites(
    paths: PathProblem, known: list[Array], clock: Clock, time_share: float
) -> tuple[Array, bool]:
    """Return a path with the fewest sites that were found, and whether no fewer can do.

    The search stops at ``time_share`` of the clock's limit. It raises an error if it has no path.
    """
    penalised = replace(paths, places=with_penalty_for_each_site(paths.places))
    longest_steps = paths.places.path_of_longest_steps()
    counts = _counts_to_try(len(longest_steps), paths.places.c)
    is_proven = True
    for number, count in enumerate(counts, start=1):
        search = penalised.new_search(count, [*known, longest_steps], clock)
        with clock.until(time_share * number / len(counts)):
            search.run()
        is_proven = is_proven and search.closed
        if search.path is not None:
            return search.path, is_proven
    if not is_proven:
        raise undecided_error(clock)
    raise InfeasibleError(
        "No number of sites meets [[max_spacing]] together with the other rules.",
        "Raise [[max_spacing]], or lower [[min_cost]] or [[min_spacing]].",
    )


def _counts_to_try(lowest: int, c: int) -> list[SiteCount]:
    """Return exact counts from ``lowest`` on, and then one for all the larger numbers.

    The two lowest counts are the likeliest. Those up to c need searches of their own, because
    their sites have no costs.
    """
    first_open_ended = max(lowest + 2, c + 1)
    exact_counts = [SiteCount(sites, exact=True) for sites in range(lowest, first_open_ended)]
    return [*exact_counts, SiteCount(first_open_ended, exact=False)]


def undecided_error(clock: Clock) -> DispersionError:
    """Return the error for a search that stopped with no plan, and no proof that there is none."""
    if clock.was_cancelled:
        return CancelledError("Cancelled before any plan was found.")
    return OutOfTimeError(
        "The search reached its limit before it found a plan or proved that there is none.",
        "Raise [[time_limit]], use fewer candidates, or loosen the rules.",
    )
