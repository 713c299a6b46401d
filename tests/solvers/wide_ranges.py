"""Values and weights of very different sizes, and what must hold for totals of them."""

from fractions import Fraction

NO_DATA = -3.4028235e38
# The huge numbers that are put among small ones, and whether a proof must be reached.
OUTLIERS = {
    "one negative": ([-1e12], True),
    "no-data codes": ([NO_DATA] * 2, True),
    "lowest floats": ([-1.7e308] * 2, True),
    "1e9": ([1e9], True),
    "two of 1e10": ([1e10] * 2, True),
    "1e13": ([1e13], False),
    "1e18": ([1e18], False),
    "cancelling": ([1e18, -1e18], False),
    "many sizes": ([1e6, 1e12, 1e24], False),
}
WEIGHT_OUTLIERS = [name for name, (numbers, _) in OUTLIERS.items() if min(numbers) > 0]


def with_outliers(rng, count, name):
    """Return numbers of two decimals, a few of which are replaced by huge ones."""
    numbers = [rng.randint(20, 99) / 100 for _ in range(count)]
    outliers = OUTLIERS[name][0][: count // 2]
    for at, outlier in zip(rng.sample(range(count), len(outliers)), outliers):
        numbers[at] = outlier
    return numbers


def assert_true_total(found, terms, best_terms, name):
    """Check a result in exact arithmetic, given the terms of its total and of the best total."""
    total = sum(map(Fraction, terms))
    best = sum(map(Fraction, best_terms))
    assert abs(Fraction(found.total_value) - total) <= abs(total) / 10**14
    # Totals may tie within a thousandth of a small value, or to 12 digits of huge terms alone.
    sizes = [abs(Fraction(term)) for term in [*terms, *best_terms]]
    tie = Fraction(1, 1000)
    if min(sizes, default=0) > 1:
        tie = sum(sizes) / 10**11
    assert Fraction(found.value_bound) >= best - tie, (terms, best_terms)
    if found.optimal:
        assert total >= best - tie, (terms, best_terms)
    only_small = max(map(abs, best_terms), default=0) < 1
    if OUTLIERS[name][1] and (only_small or best > 0):
        assert found.optimal
