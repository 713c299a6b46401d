"""One declaration decides both which options the panel hides and which a script may not set."""

import itertools

import pytest

from dispersion_gis.engine.combinations import CONDITIONS, Setup, check_request
from dispersion_gis.engine.options import Options
from dispersion_gis.engine.ways import NETWORK, ROUTE, STRAIGHT, WAYS
from dispersion_gis.solvers.errors import InputError

REFUSED_VALUES = {
    "start": (11, 48),
    "end": (11, 48),
    "via": [(11, 48)],
    "loop": False,
    "max_spacing": 900,
    "method": "p2s-dp",
    "max_offset": 0,
    "existing_offset": 0,
    "every": 100,
    "by": "road",
    "demand_field": "people",
    "catchment": 100,
    "tradeoff": True,
}
IGNORED_VALUES = {"max_gap": 5, "id_field": "id", "name_field": "name", "columns": "rent"}


def valid_requests():
    """Yield the roles and the options of a valid request, for each way and each set of layers."""
    all_roles = ("route", "candidates", "existing", "demand")
    for way, size in itertools.product(WAYS.values(), range(1, len(all_roles) + 1)):
        for roles in itertools.combinations(all_roles, size):
            if "route" not in roles and (way.follows_lines or "candidates" not in roles):
                continue
            given = {"k": 2, "distance": way.name}
            if "candidates" not in roles:
                given["every"] = 100
            if "demand" in roles:
                given["catchment"] = 100
            yield roles, given


def requests_that_hide(option):
    requests = []
    for roles, given in valid_requests():
        check_request("select", Options(**given), roles)
        if not Setup(WAYS[given["distance"]], roles, given).applies(option):
            requests.append((roles, given))
    assert requests
    return requests


def test_every_condition_belongs_to_an_option():
    assert set(CONDITIONS) <= {spec.name for spec in Options.specs()}


@pytest.mark.parametrize(("option", "value"), REFUSED_VALUES.items())
def test_a_script_may_not_set_what_the_panel_hides(option, value):
    for roles, given in requests_that_hide(option):
        options = Options(**given, **{option: value})
        with pytest.raises(InputError) as error:
            check_request("select", options, roles)
        assert error.value.message.options
        assert error.value.message.remedy


@pytest.mark.parametrize(("option", "value"), IGNORED_VALUES.items())
def test_a_harmless_option_is_hidden_but_not_refused(option, value):
    for roles, given in requests_that_hide(option):
        check_request("select", Options(**given, **{option: value}), roles)


def test_the_options_of_lines_stay_while_a_needed_route_is_still_missing():
    assert Setup(ROUTE, roles=[], given=[]).applies("max_offset")
    assert Setup(NETWORK, roles=[], given=[]).applies("max_offset")
    assert not Setup(STRAIGHT, roles=[], given=[]).applies("max_offset")


def test_a_trade_off_needs_a_value_which_may_be_the_route_s():
    assert Setup(ROUTE, roles=["route"], given=["value"]).applies("tradeoff")
    assert not Setup(ROUTE, roles=["route", "candidates"], given=[]).applies("tradeoff")


def test_the_trade_off_job_needs_a_value_and_k():
    roles = ["route", "candidates"]
    with pytest.raises(InputError, match="Set value"):
        check_request("tradeoff", Options(k=2), roles)
    with pytest.raises(InputError, match="Give k"):
        check_request("tradeoff", Options(value="people"), roles)
