"""The two sizes of a test run: the whole one, and the quick one of ``make test-quick``."""

from collections import defaultdict

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=80, database=None)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=5)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """In a quick run, keep only the first, the middle and the last case of each test."""
    if config.getoption("--hypothesis-profile", None) != "quick":
        return
    cases_by_test = defaultdict(list)
    for item in items:
        test, _, _parameters = item.nodeid.partition("[")
        cases_by_test[test].append(item)

    kept = set()
    for cases in cases_by_test.values():
        kept.update([cases[0], cases[len(cases) // 2], cases[-1]])
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]
