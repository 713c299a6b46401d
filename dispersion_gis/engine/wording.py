"""Small pieces of the sentences that users read."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

MOST_LISTED = 4


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "site"), counted(1200, "site")
    ('1 site', '1,200 sites')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], total: int) -> str:
    """The first few.

    >>> listed("abcdef", 6)
    'a; b; c; d; and 2 more'
    """
    shown = list(islice(items, MOST_LISTED))
    return "; ".join([*shown, f"and {total - len(shown):,} more"] if total > len(shown) else shown)


def cost_meaning(c: int) -> str:
    neighbours = "its nearest neighbour" if c == 1 else f"its {c} nearest neighbours, summed"
    return f"A site's cost is the distance along the route to {neighbours}: higher is better."


def distance_text(metres: float) -> str:
    """A distance as a planner would say it.

    >>> [distance_text(metres) for metres in (3.21, 477.2, 31829, 2_769_400)]
    ['3.2 m', '477 m', '31.8 km', '2,769 km']
    """
    if metres < 999.5:
        return f"{metres:.0f} m" if metres >= 10 else f"{round(metres, 3):.2g} m"
    if metres < 9995:
        return f"{metres / 1000:.3g} km"
    return f"{metres / 1000:,.0f} km" if metres >= 1e6 else f"{round(metres / 1000, 1):g} km"
