"""What the playground's Worker adds to a band: the choice of n, the true cause of trouble, and the values to read."""

import re

import numpy as np
import pytest
from node import Node

HELPERS = """() => {
    globalThis.firstResults = (settings) => {
        for (const yielded of simulate({ ...EXAMPLES["logistic growth"], ...settings }, {}))
            if (typeof yielded === "function") return yielded();
    };
}"""
BLOWS_UP = "The solution blows up near "
ENDS = "The solution ends near "


@pytest.fixture(scope="module")
def node():
    with Node("playground/simulate.js", "playground/settings.js", "playground/band_at.js") as node:
        node.evaluate(HELPERS)
        yield node


def results(node, text, fields=None, **settings):
    """Without an n, the page chooses."""
    settings |= {"text": text, "fields": {"start.y": "1"} | (fields or {}), "needsSteps": "n" not in settings}
    return node.evaluate("firstResults", settings)


def troubles(found):
    return found["errors"] + found["warnings"]


@pytest.mark.parametrize(
    "text", ["y' = -5y", "x' = 1.5x - x*y; y' = x*y - 3y", "x'' = 2(1 - x^2)x' - x", "y' = (3.03 < t < 3.1)"]
)
def test_the_chosen_n_gives_a_useful_band_where_twenty_steps_do_not(node, text):
    chosen = results(node, text, shape="fitted")
    assert troubles(chosen) == []
    assert (np.max(chosen["band"]["width"], axis=1) < 0.25 * np.ptp(chosen["band"]["y"], axis=1)).all()
    twenty = results(node, text, shape="fitted", n=20)
    assert troubles(twenty) or twenty["band"]["radius"] > 5 * chosen["band"]["radius"]


@pytest.mark.parametrize(
    "text",
    [
        "y' = -2y/(0.5 + y); y(0) = 10",  # most runs of 20 steps are good, but a few pass the pole at −0.5
        "S' = -0.0005S*I; I' = 0.0005S*I - 0.1I; R' = 0.1I; S(0) = 999; I(0) = 1; R(0) = 0; 0 <= t <= 100",
    ],
)
def test_the_chosen_n_allows_for_rare_runs_and_for_the_sum_of_the_errors(node, text):
    found = results(node, text)
    assert troubles(found) == []
    assert found["band"]["radius"] < 0.16 * np.ptp(found["band"]["y"], axis=1).max()


def test_a_stiff_start_gets_few_steps_and_the_offer_of_a_fitted_band(node):
    text = "y' = -1000(y - cos(t)); y(0) = 0"
    [stiff] = troubles(results(node, text))
    assert "is stiff" in stiff["text"]
    flat = results(node, text, scheme="IE")
    [offer] = flat["remarks"]
    fitted = results(node, text, scheme="IE", **offer["cures"][0]["changes"])
    assert (flat["n"] <= 200, troubles(fitted)) == (True, [])
    assert fitted["band"]["width"][0][-1] < flat["band"]["radius"] / 4


@pytest.mark.parametrize("text", ["y' = 0", "y' = 1", "y' = -y/10"])
def test_an_easy_problem_gets_few_steps(node, text):
    assert results(node, text)["n"] == 20


def test_the_chosen_n_gives_the_band_of_that_n_so_a_link_can_name_it(node):
    chosen = results(node, "y' = -5y")
    assert chosen == results(node, "y' = -5y", n=chosen["n"])


@pytest.mark.parametrize("settings", [{}, {"n": 21}, {"n": 101, "scheme": "IE"}, {"n": 100, "scheme": "EE"}], ids=str)
@pytest.mark.parametrize(
    ("text", "fields", "said"),
    [
        ("y' = y^2", {}, BLOWS_UP + "t = 1:"),
        ("y' = y/(2 - t)", {}, BLOWS_UP + "t = 2:"),
        ("y' = 1/(1 - t)^2", {}, BLOWS_UP + "t = 1:"),
        ("y' = tan(t)", {}, BLOWS_UP + "t = 1.57:"),  # as slowly as a logarithm
        ("y' = exp(y)", {}, BLOWS_UP + "t = 0.37:"),  # 1/e
        ("y' = 1 + exp(1e5(y - 5))", {}, BLOWS_UP + "t = 4:"),  # all at once, and with no divisor
        ("dy/dx = 1 + y^2", {}, BLOWS_UP + "x = 0.79:"),  # π/4
        ("y' = -y^2", {"to": "-5"}, BLOWS_UP + "t = −1:"),
        ("y' = y^2", {"from": "2000", "to": "2010"}, BLOWS_UP + "t = 2001:"),
        ("y' = -1/y", {}, ENDS + "t = 0.5:"),
        ("y' = -t/(y + 2)", {}, ENDS + "t = 3:"),
        ("y' = sqrt(4 - t)", {}, "Near t = 4 the solution reaches the edge of the domain of sqrt(4 - t)"),
        ("y' = exp(t)", {"to": "1000"}, "The solution outgrows the computer’s numbers near t = 710"),
    ],
)
def test_a_solution_that_stops_is_named_with_its_time_whatever_the_scheme(node, text, fields, said, settings):
    [trouble] = troubles(results(node, text, fields, **settings))
    assert trouble["text"].startswith(said)


@pytest.mark.parametrize(
    ("text", "time", "quotient"),
    [
        ("y' = -y/(1e-15 + y)", 1, "-y / (1e-15 + y)"),  # it turns within the shortest step
        ("y' = 1 + 1e-9/(t - 3.3)", 3.3, "1e-9 / (t - 3.3)"),
        ("y' = 1 + 1e-9*(t - 3.3)^(-1)", 3.3, "(t - 3.3)^-1"),
        ("y' = 1 + 1e-9*tan(t)", 1.57, "tan(t)"),
        ("y' = 1 - 1e-20/(y - 3.3)^2", 2.3, "1e-20 / (y - 3.3)^2"),  # the divisor keeps its sign
        ("y' = y/(t - 3.3)", 3.3, "y / (t - 3.3)"),  # the slope is bounded along the solution, here and below
        ("y' = -y/|t - 3.3|", 3.3, "-y / abs(t - 3.3)"),
        ("y' = y/(x - 3.3), x' = 1, x(0) = 0", 3.3, "y / (x - 3.3)"),
        ("y' = y/(t + 3.3), t from 0 to -10", "−3.3", "y / (t + 3.3)"),
        ("v' = -|v|/v + 1e-9/(t - 3.3), v(0) = 1", 3.3, "1e-9 / (t - 3.3)"),  # during a slide
    ],
)
def test_a_pole_that_a_step_can_pass_leaves_no_band(node, text, time, quotient):
    [error] = results(node, text)["errors"]
    assert error["text"].startswith(f"Near t = {time} the solution meets a pole of {quotient},")


@pytest.mark.parametrize(
    ("text", "to", "said"),
    [
        ("y' = y", "1000", "outgrows the computer’s numbers near t = 710"),
        ("y' = -sqrt(y)", "5", "Near t = 2 the solution reaches the edge of the domain of sqrt(y)"),
        ("y' = y/(2 - t)", "10", "blows up"),
        ("y' = y + 1/(t - 9.1)", "10", "blows up near t = 9.1"),  # y outweighs the pole until very near it
        ("y' = -1/y", "10", "ends"),
        ("y' = y/(t - 3.3)", "10", "meets a pole"),
        ("x' = 10(y - x); y' = x(28 - z) - y; z' = x y - 8z/3", "50", "too sensitive"),
    ],
)
def test_the_span_that_is_offered_has_a_band(node, text, to, said):
    [error] = results(node, text, {"to": to})["errors"]
    assert said in error["text"]
    assert results(node, text, dict([error["cures"][0]["field"]]))["band"]


@pytest.mark.parametrize(
    ("text", "scheme", "said"),
    [
        ("y' = 1/t", "EE", "At the start"),
        ("y' = -1e5(y - cos(t))", "RK", "is stiff"),
        ("y' = -sign(y - 2.01)", "IE", "finds no next value near t = 0.99"),
        ("y'' = -1e4y^3", "RK", "The runs overflow"),
        ("y' = -30y + 0*sqrt(y)", "EE", "a step left the domain of sqrt(y), though the solution itself goes on"),
    ],
)
def test_a_failure_of_the_run_is_not_blamed_on_the_solution(node, text, scheme, said):
    [error] = results(node, text, {"to": "5"}, scheme=scheme, n=101)["errors"]
    assert said in error["text"]


@pytest.mark.parametrize(("rate", "settings"), [(100, {}), (1e6, {}), (30, {"n": 50}), (1e6, {"n": 50})])
def test_one_press_cures_a_stiff_equation(node, rate, settings):
    text = f"y' = -{rate}(y - cos(t))"
    found = results(node, text, **settings)
    [offer] = troubles(found) + found["remarks"]
    cured = results(node, text, **settings, **offer["cures"][0]["changes"])
    assert troubles(cured) + cured["remarks"] == []
    assert cured["band"]["radius"] < 0.3


def assert_holds(found, span, solution, times):
    assert troubles(found) == []
    knots = np.linspace(*span, found["n"] + 1)
    for y, width, exact in zip(found["band"]["y"], found["band"]["width"], solution(times), strict=True):
        assert (abs(np.interp(times, knots, y) - exact) <= np.interp(times, knots, width)).all()


@pytest.mark.parametrize("shape", ["flat", "fitted"])
def test_a_band_holds_a_swing_within_a_stiff_layer_at_the_start(node, shape):
    found = results(node, "y' = -1e7y; z' = 1e7(y - z); u' = z - u", {"start.z": "0"}, scheme="IE", n=50, shape=shape)

    def solution(t):
        return np.exp(-1e7 * t), 1e7 * t * np.exp(-1e7 * t), 0.5 * np.exp(-t)  # u gains only 1e-7 from z

    assert_holds(found, (0, 10), solution, np.geomspace(1e-9, 10, 500))
    assert shape == "flat" or found["band"]["width"][1][-1] < 1e-3


@pytest.mark.parametrize("settings", [{}, {"n": 20}, {"n": 200}, {"shape": "fitted"}], ids=str)
def test_a_plain_stiff_equation_gets_its_band_with_no_warning(node, settings):
    times = np.geomspace(1e-6, 10, 500)
    found = results(node, "y' = -1000y", scheme="IE", **settings)
    assert_holds(found, (0, 10), lambda t: [np.exp(-1000 * t)], times)
    found = results(node, "u' = 998u + 1998v, v' = -999u - 1999v, u(0) = 1, v(0) = 0", scheme="IE", **settings)
    assert_holds(found, (0, 10), lambda t: np.array([[2, -1], [-1, 1]]) @ np.exp([-t, -1000 * t]), times)


@pytest.mark.parametrize("scheme", ["RK", "IE"])
@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("x'' = 100(1 - x^2)x' - x, x(0) = 2, x'(0) = 0, t < 200", "t = 81"),
        ("y' = 600(100 < t < 100.0167) - y/6, y(0) = 0, 0 ≤ t ≤ 720", "t = 100"),
    ],
)
def test_where_equal_steps_cannot_do_the_job_it_says_where_and_offers_the_guided_band(node, text, time, scheme):
    [trouble] = troubles(results(node, text, scheme=scheme))
    assert re.search(f"Near {time}.* within one step", trouble["text"])
    assert "guided_band" in trouble["cures"][0]["label"]


def test_a_slide_does_not_hop_over_the_narrow_zone_that_holds_the_solution(node):
    [error] = results(node, "y' = 1 - 2(3 < y < 3.000001), y(0) = 0")["errors"]
    assert "follows it only up to t = 3" in error["text"]


def test_a_tank_that_runs_dry_is_not_called_stiff(node):
    [error] = results(node, "h' = -0.5 sqrt(h), h(0) = 1, 0 ≤ t ≤ 4")["errors"]
    assert "the domain of sqrt(h)" in error["text"]


def test_what_implicit_euler_would_wipe_out_gets_no_band(node):
    [growth] = results(node, "y' = 1e6(y - cos(t))", scheme="IE", n=10)["errors"]
    assert "outgrows" in growth["text"]
    [vibration] = results(node, "y'' = -1e12y", scheme="IE", n=20)["errors"]
    assert "too fast" in vibration["text"]


def test_a_later_layer_in_a_large_component_is_not_hidden_from_a_small_one(node):
    text = "y' = 1e7((t > 5.01) - y) + 1e7*10t; z' = 1e7((t > 5.01) + 10t - y - z)"
    found = results(node, text, {"start.y": "0", "start.z": "0"}, scheme="IE", n=50, shape="fitted")
    assert troubles(found) or found["band"]["width"][1][25] > np.exp(-1)  # to which z swings


def test_a_component_that_stays_zero_gives_no_warning(node):
    text = "x' = y; y' = -x; u' = x^2 + y^2 - 1.25"  # on the circle, u' = 0
    assert troubles(results(node, text, {"start.u": "0"}, n=200, shape="fitted")) == []


@pytest.mark.parametrize("scheme", ["EE", "IE"])
def test_a_right_side_with_no_value_at_one_instant_is_left_to_eulers_schemes(node, scheme):
    lane_emden = "y'' = -2y'/t - y"
    [error] = results(node, lane_emden, {"to": "3"})["errors"]
    assert "no value at the instant t = 0" in error["text"]
    assert error["cures"][0]["changes"] == {"scheme": "IE"}
    found = results(node, "y' = (t*cos(t) - sin(t))/t^2" if scheme == "EE" else lane_emden, {"to": "3"}, scheme=scheme)
    found["band"] |= {key: found["band"][key][:1] for key in ("y", "width")}
    assert_holds(found, (0, 3), lambda t: [np.sin(t) / t], np.linspace(0.001, 3, 100))


def test_a_flat_band_that_drowns_a_component_offers_a_fitted_one(node):
    text = "y' = -y; z' = -1e-4*z"
    [remark] = results(node, text)["remarks"]
    assert "range of z" in remark["text"]
    assert results(node, text, **remark["cures"][0]["changes"])["remarks"] == []


def test_a_value_in_words_holds_its_band_and_little_more(node):
    rng = np.random.default_rng(0)
    values = np.append(rng.choice([-1, 1], 500) * 10 ** rng.uniform(-8, 8, 500), [0, 0.99999, 1000])
    widths = 10 ** rng.uniform(-9, 2, values.size) * np.maximum(abs(values), 1e-8)
    states = [{"value": value, "width": width} for value, width in zip(values, widths, strict=True)]
    for state, text in zip(states, node.evaluate("(states) => states.map(plusOrMinus)", states), strict=True):
        plain = re.sub(r"(?<!×)10\^", "1×10^", text).replace("×10^", "e").replace("−", "-")
        shown, reach = map(float, plain.split(" ± "))
        assert state["width"] + abs(shown - state["value"]) <= reach * (1 + 1e-6), text
        assert reach <= 1.16 * state["width"], text  # two digits, and one and a half units of the last to spare
    assert node.evaluate("plusOrMinus({ value: 0, width: 1e-300 })") == "0 ± 10^−300"
