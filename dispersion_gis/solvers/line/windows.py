"""Score a plan by its windows of c + 1 consecutive sites.

A site and its c nearest neighbours are consecutive. So its cost is the least, over the windows
that hold it, of its summed distance to the window's members. Within a window that sum is least at
the median and grows outwards. Only two members therefore matter, the window's *centres*: the last
counted site of its first half, and the first counted site of its second half. Without existing
sites, one of the centres is the median.

While the sites keep their order, each centre's sum is linear in every position. So the effect of
moving one site is known from c + 1 windows, whatever the size of the plan.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .grid import HUGE, GridProblem


class PlanWindows:
    """A plan's free and fixed sites in order, and their windows.

    The *padded line* is the sites with c more at each end: on a loop, those of the laps before and
    after. Rank r has the index r + c in it. Window w holds its indices w to w + c, which are the
    ranks w - c to w. On an open line, a window that reaches into the padding has no centres.

    A caller may change ``sites`` in place, as long as they keep their order.
    """

    def __init__(self, grid: GridProblem, plan: Array) -> None:
        self.c = grid.c
        self.loop_length = grid.loop_length
        sites = np.concatenate([plan, grid.fixed])
        counted = np.concatenate([np.ones(len(plan), dtype=bool), grid.fixed_counted])
        order = np.argsort(sites, kind="stable")
        self.sites = sites[order]
        self.free = order < len(plan)
        self.counted = counted[order]

        # For each index of the padded line: its lap, and the rank that it shows.
        unwrapped_ranks = np.arange(-self.c, len(sites) + self.c, dtype=np.int64)
        self.padded_laps, self.padded_ranks = np.divmod(unwrapped_ranks, len(sites))
        # A row for each window, and a column for each of its two centres.
        self.centres, self.has_centre = self._find_centres()

    def _find_centres(self) -> tuple[Array, Array]:
        """Return each window's two centres as padded indices, and whether each of them exists."""
        c = self.c
        counted = self.counted[self.padded_ranks]
        indices = np.arange(len(counted))
        counted_at_or_before = np.maximum.accumulate(np.where(counted, indices, -1))
        from_the_end = np.where(counted, indices, len(indices))[::-1]
        counted_at_or_after = np.minimum.accumulate(from_the_end)[::-1]

        first = np.arange(len(self.sites) + c)[:, None]
        last = first + c
        middle = first + c // 2
        centres = np.hstack([counted_at_or_before[middle], counted_at_or_after[middle + 1]])
        has_centre = (first <= centres) & (centres <= last)
        if not self.loop_length:
            has_centre &= (c <= first) & (first < len(self.sites))
        return np.clip(centres, first, last), has_centre

    def padded_line(self) -> Array:
        """Return the sites' positions, with the c that precede and follow them on a loop."""
        return self.sites[self.padded_ranks] + self.padded_laps * self.loop_length

    def costs(self, windows: Array) -> Array:
        """Return the summed distance from each centre of these windows to the other members.

        The two centres lie along a new last axis. The sum is HUGE where there is no centre.
        """
        line = self.padded_line()
        sum_before = np.append(0, np.cumsum(line))  # may overflow; its differences are still right
        first = windows[..., None]
        centre = self.centres[windows]
        later_members = sum_before[first + self.c + 1] - sum_before[centre + 1]
        earlier_members = sum_before[centre] - sum_before[first]
        sums = later_members - earlier_members + own_weight(centre - first, self.c) * line[centre]
        return np.where(self.has_centre[windows], sums, HUGE)

    def slopes(self, windows: Array, ranks: Array) -> Array:
        """Return how :meth:`costs` changes when the member with each rank moves a step forward."""
        first = windows[..., None]
        centre = self.centres[windows]
        member = ranks[..., None] + self.c
        centre_slope = own_weight(centre - first, self.c)
        slopes = np.where(member == centre, centre_slope, np.sign(member - centre))
        return slopes * self.has_centre[windows]

    def costs_and_slopes(self, ranks: Array) -> tuple[Array, Array]:
        """Return the costs and the slopes of all the windows that hold each rank, a row a rank."""
        windows = ranks[:, None] + np.arange(self.c + 1)
        shape = (len(ranks), 2 * (self.c + 1))
        costs = self.costs(windows).reshape(shape)
        slopes = self.slopes(windows, ranks[:, None]).reshape(shape)
        return costs, slopes

    def room_to_move(self, ranks: Array, threshold: int) -> tuple[Array, Array]:
        """Return the lowest and the highest position at which each site keeps the threshold.

        This holds while the site stays between its neighbours, and the other members of its
        windows stay where they are.
        """
        costs, slopes = self.costs_and_slopes(ranks)
        steps_to_spare = (costs - threshold) // np.maximum(np.abs(slopes), 1)
        backward = np.where(slopes > 0, steps_to_spare, HUGE).min(axis=1)
        forward = np.where(slopes < 0, steps_to_spare, HUGE).min(axis=1)
        return self.sites[ranks] - backward, self.sites[ranks] + forward

    def objective(self) -> int:
        """Return the smallest cost of a counted site."""
        every_window = np.arange(len(self.centres))
        return int(self.costs(every_window).min())


def own_weight(member: Array | int, c: int) -> Array | int:
    """Return the factor of a member's own position in its summed distance to a window's others.

    ``member`` is 0 for the window's first site. The position is added once for each earlier member
    and subtracted once for each later one.
    """
    return 2 * member - c


def independent_groups(site_count: int, c: int, *, on_loop: bool) -> Array:
    """Give each rank a group number, so that no two ranks of a group share a window.

    The sites of one group can therefore be moved at the same time.

    >>> independent_groups(8, 2, on_loop=True).tolist()
    [0, 1, 2, 0, 1, 2, 3, 4]
    """
    width = c + 1
    groups = np.arange(site_count) % width
    if on_loop:  # the ranks that are left over would share a window with rank 0
        left_over = site_count % width
        groups[site_count - left_over :] += width
    return groups


def with_outer_neighbours(sites: Array, loop_length: int) -> Array:
    """Return sorted positions with one more at each end.

    On a loop these are the last site a lap before, and the first a lap after. On an open line they
    lie too far away to matter.
    """
    lap = loop_length or HUGE
    return np.concatenate([sites[-1:] - lap, sites, sites[:1] + lap])


def neighbours(sites: Array, ranks: Array, loop_length: int) -> tuple[Array, Array]:
    """Return the position of the site before each of these ranks, and of the site after it.

    ``loop_length`` is 0 on an open line. There, the outer neighbour of an end site is very far off.
    """
    line = with_outer_neighbours(sites, loop_length)  # rank r has the index r + 1 in it
    return line[ranks], line[ranks + 2]


def objective(grid: GridProblem, plan: Array) -> int:
    """Return the smallest cost of a counted site; HUGE if no site has c neighbours."""
    if len(plan) + len(grid.fixed) <= grid.c:
        return HUGE
    return PlanWindows(grid, plan).objective()


def smallest_gap(grid: GridProblem, plan: Array) -> int:
    """Return the smallest gap beside a free site. No choice can widen one between fixed sites."""
    windows = PlanWindows(grid, plan)
    return smallest_gap_beside(windows.sites, windows.free, grid.loop_length)


def smallest_forced_gap(grid: GridProblem) -> int:
    """Return the smallest gap between a required site and another fixed one; HUGE if none."""
    if len(grid.fixed) < 2:
        return HUGE
    return smallest_gap_beside(grid.fixed, grid.fixed_counted, grid.loop_length)


def smallest_gap_beside(sites: Array, marked: Array, loop_length: int) -> int:
    """Return the smallest gap between sorted sites that has a marked site at one of its ends."""
    gaps_after = np.diff(sites, append=sites[0] + (loop_length or HUGE))
    next_is_marked = np.roll(marked, -1)
    return int(gaps_after[marked | next_is_marked].min(initial=HUGE))
