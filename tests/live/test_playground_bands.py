"""Hold the playground's paths to the library's, and its reference and bands to true solutions."""

import base64
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from node import Node, names_in
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.special import erf, exprel, sici

from randode import schemes, solve

pytestmark = pytest.mark.slow

EXAMPLES = ["logistic growth", "epidemic", "pendulum", "predator and prey", "Brownian forcing", "stiff"]
HELPERS = """() => {
    // Do some work in which path `index` of `family` has the random numbers of the path that `instead` names.
    globalThis.withDraws = (instead, work) => {
        const { draw } = Run.prototype;
        Run.prototype.draw = function (family, index) { draw.call(this, ...instead(family, index)); };
        try {
            return work();
        } finally {
            Run.prototype.draw = draw;
        }
    };
    globalThis.bandOf = (settings, isFirst) => {
        const { problem, options } = setUp(settings);
        let results;
        for (const yielded of calibrate(problem, options, {})) {
            if (typeof yielded === "function") results = yielded;
            if (results && isFirst) break;
        }
        const { y, width, runs, shares, ...rest } = results();
        return { ...rest, y: y.map((row) => [...row]), width: width.map((row) => [...row]) };
    };
}"""
PATHS = """([settings, changes, family, count]) => {
    const { problem, options } = setUp(settings);
    const run = new Run({ ...options, ...changes }, problem);
    const all = new Float64Array(count * run.y.length);
    for (let index = 0; index < count; index++) all.set(run.path(family, index), index * run.y.length);
    return Buffer.from(all.buffer).toString("base64");
}"""


@pytest.fixture(scope="module")
def node():
    with Node(
        "numerics/arrays.js",
        "numerics/engine.js",
        "calibration/calibrate.js",
        "calibration/reference.js",
        "playground/settings.js",
        "playground/export.js",
    ) as node:
        node.evaluate(HELPERS)
        yield node


def example(node, title, **changes):
    return node.evaluate("(title) => EXAMPLES[title]", title) | changes


def typed(node, text, to, start=1, **changes):
    return example(node, "pendulum", text=text, fields={"to": str(to), "start.y": str(start)}, **changes)


def program_of(node, settings):
    return node.evaluate("(settings) => pythonProgram(setUp(settings))", settings)


def test_every_example_is_tested(node):
    assert node.evaluate("Object.keys(EXAMPLES)") == EXAMPLES


@pytest.mark.parametrize("scheme", ["EE", "IE", "RK"])
@pytest.mark.parametrize(("title", "to"), [("epidemic", "20"), ("pendulum", "-3"), ("Brownian forcing", "2")])
def test_the_same_draws_give_the_same_path(node, title, to, scheme):
    settings = example(node, title, scheme=scheme, n=25, delta="h^(γ+0.1)" if to == "2" else 0.01)
    settings["fields"] |= {"from": "1", "to": to}
    names, rng = names_in(program_of(node, settings)), np.random.default_rng(0)
    problem, ours = names["problem"], getattr(schemes, scheme)
    d, waiting = problem.y0.size, []
    taus, noises = rng.random(25), rng.uniform(-1, 1, (25, 2, d))

    def step(f, t, y, h, _):
        waiting[:] = noises[j := round((t - 1) / h)]
        return ours.step(f, t, y, h, taus[[j]])

    theirs = node.evaluate(
        """([settings, taus, noises]) => {
            const { problem, options } = setUp(settings);
            const run = new Run(options, problem);
            run.taus.set(taus);
            run.noises.set(noises);
            return [...run.march()];
        }""",
        [settings, taus.tolist(), noises.ravel().tolist()],
    )
    options = {"delta": names["options"]["delta"], "noise": lambda t, y, rng: waiting.pop(0)[:, None] / d}
    path = solve(problem, 25, scheme=replace(ours, step=step), rng=0, **options).y
    np.testing.assert_allclose(theirs, path.T.ravel(), rtol=1e-9, atol=1e-11)


REFERENCE = """(settings) => {
    const { problem, options } = setUp(settings);
    const job = new Solution(problem).referenceFor(new Run(options, problem));
    let next = job.next();
    while (!next.done) next = job.next();
    const { target, margins } = withMargins(next.value, problem);
    return { z: target.z, margins, span: problem.span };
}"""


def dose(t):
    given = np.clip(t, 100, 100.0167)
    return 3600 * (1 - np.exp((100 - given) / 6)) * np.exp(-np.maximum(t - given, 0) / 6)


def van_der_pol(t):
    def f(_, y):
        return [y[1], 100 * (1 - y[0] ** 2) * y[1] - y[0]]

    return solve_ivp(f, (0, 200), [2, 0], "LSODA", t, rtol=1e-11, atol=1e-12).y[0]


def integral_of_arccot(x):
    return abs(x) * np.arctan2(1, abs(x)) + np.log1p(x**2) / 2


NERVE = """V' = 10 - 120 m^3 h (V - 50) - 36 n^4 (V + 77) - 0.3(V + 54.4)
m' = 0.1(V + 40)/(1 - exp(-(V + 40)/10)) * (1 - m) - 4 exp(-(V + 65)/18) * m
h' = 0.07 exp(-(V + 65)/20) * (1 - h) - h/(1 + exp(-(V + 35)/10))
n' = 0.01(V + 55)/(1 - exp(-(V + 55)/10)) * (1 - n) - 0.125 exp(-(V + 65)/80) * n
V(0) = -65, m(0) = 0.05, h(0) = 0.6, n(0) = 0.32, t < 50"""


def hodgkin_huxley(t):
    def f(_, y):
        V, m, h, n = y
        return [
            10 - 120 * m**3 * h * (V - 50) - 36 * n**4 * (V + 77) - 0.3 * (V + 54.4),
            (1 - m) / exprel(-(V + 40) / 10) - 4 * np.exp(-(V + 65) / 18) * m,
            0.07 * np.exp(-(V + 65) / 20) * (1 - h) - h / (1 + np.exp(-(V + 35) / 10)),
            0.1 * (1 - n) / exprel(-(V + 55) / 10) - 0.125 * np.exp(-(V + 65) / 80) * n,
        ]

    return solve_ivp(f, (0, 50), [-65, 0.05, 0.6, 0.32], "LSODA", t, rtol=1e-11, atol=1e-12).y[0]


KNOWN = {  # the first component of each solution
    "y' = 2t y, y(0) = 1, t < 2": lambda t: np.exp(t**2),
    "y' = -y^2, y(0) = 1, t from 0 to -0.9": lambda t: 1 / (1 + t),
    "y' = 600(100 < t < 100.0167) - y/6, y(0) = 0, t < 720": dose,
    "y' = 1e4 exp(-((t - 3.3)/1e-4)^2), y(0) = 0": lambda t: np.sqrt(np.pi) / 2 * (1 + erf((t - 3.3) / 1e-4)),
    "y' = 1e3(t(10 - t) > 25 - 1e-8), y(0) = 0": lambda t: 1e3 * np.clip(t - 4.9999, 0, 2e-4),
    "y' = 1e4(|t - 7.1| < 1e-5), y(0) = 0": lambda t: 1e4 * np.clip(t - 7.09999, 0, 2e-5),
    "y' = 1e4 max(0, 1 - 1e4|t - 7.1|), y(0) = 0": lambda t: 1.0 * (t > 7.1),
    "y' = 1/(1 + 8e4(0 < y < 1e-3)), y(0) = -10, t < 120": lambda t: np.interp(
        t, [0, 10, 90.001, 120], [-10, 0, 1e-3, 30]
    ),
    "y' = 1e6(1 + 1e12(t - 7.1)^2)^(-2), y(0) = 1": lambda t: 1 + np.pi / 2 * (t > 7.1),
    "y' = -y/(1e-12 + y), y(0) = 1": lambda t: np.maximum(1 - t, 0),  # it stops just short of the pole
    "y' = sin(t - 3)/(t - 3), y(0) = 0": lambda t: sici(t - 3)[0] + sici(3)[0],
    "y' = sin(t)/(t - π), y(0) = 0": lambda t: -sici(t - np.pi)[0] - sici(np.pi)[0],  # the zeros differ by a rounding
    "y' = sin(t - 3) * (1/(t - 3)), y(0) = 0": lambda t: sici(t - 3)[0] + sici(3)[0],
    "y' = arctan(1/(t - 3)), y(0) = 0": lambda t: integral_of_arccot(t - 3) - integral_of_arccot(-3),
    "y' = (|t - 3| + t - 3)/(t - 3), y(0) = 0": lambda t: 2 * np.maximum(t - 3, 0),
    "v' = |v|/v - 2, v(0) = 1": lambda t: np.minimum(1 - t, 3 - 3 * t),
    "v' = -|v|/v, v(0) = 1": lambda t: np.maximum(1 - t, 0),
    "y' = 1 - 2exp(-((y - 3)/1e-7)^2), y(0) = 0": lambda t: np.minimum(t, 3),  # a narrow zone holds it for good
    "u' = 1/(1 + 8e4(3 < u < 3.00001)), v' = -sign(v), u(0) = 0, v(0) = 1": lambda t: np.interp(
        t, [0, 3, 3.80001, 10], [0, 3, 3.00001, 9.2]
    ),
    "v' = -sign(v)*(1 + |v|), v(0) = 1": lambda t: np.maximum(2 * np.exp(-t) - 1, 0),  # both turn at the switch
    NERVE: hodgkin_huxley,
    "y' = 3y^(2/3), y(0) = 0": np.zeros_like,
    "y' = (t - 20)y, y(0) = 1, t < 40": lambda t: np.exp(t**2 / 2 - 20 * t),
    "y' = sin(50t), y(0) = 1e6": lambda t: 1e6 + (1 - np.cos(50 * t)) / 50,
    "v' = -2.94 sign(v), v(0) = 10": lambda t: np.maximum(10 - 2.94 * t, 0),
    "u' = 998u + 1998v, v' = -999u - 1999v, u(0) = 1, v(0) = 0": lambda t: 2 * np.exp(-t) - np.exp(-1000 * t),
    "w' = 1e17x^2, x' = -1e9x, x(0) = 1e-4, w(0) = 0": lambda t: (1 - np.exp(-2e9 * t)) / 2,
    "x'' = 100(1 - x^2)x' - x, x(0) = 2, x'(0) = 0, t < 200": van_der_pol,
}


@pytest.mark.parametrize("text", KNOWN)
def test_the_reference_is_within_its_margin_of_the_true_solution(node, text):
    found = node.evaluate(REFERENCE, example(node, "pendulum", text=text, fields={}, n=50))
    margins = np.array(found["margins"])
    z = np.reshape(found["z"], (-1, len(margins)))[:, 0]
    times = np.linspace(*found["span"], 3 * z.size - 2)  # also between the grid's points
    places = np.linspace(0, 1, times.size)
    truth = KNOWN[text](times)
    errors = abs(np.interp(places, np.linspace(0, 1, z.size), z) - truth)
    assert (errors <= np.interp(places, np.linspace(0, 1, 51), margins[0]) + 1e-7 * np.ptp(truth)).all()
    assert np.median(margins[0]) <= 0.01 * np.ptp(truth)


def test_the_reference_follows_a_brownian_path(node):
    settings = example(node, "Brownian forcing", text="y' = W(t)", n=50)
    found, names = node.evaluate(REFERENCE, settings), names_in(program_of(node, settings))
    integral = 1 + np.append(0, np.cumsum(names["walk"][1:] + names["walk"][:-1])) * 2.5 / names["steps"].size
    truth = np.interp(np.linspace(0, 1, len(found["z"])), names["places"], integral)
    assert abs(found["z"] - truth).max() <= np.max(found["margins"]) < 0.05 * np.ptp(truth)


def test_no_random_numbers_serve_twice(node):
    """The ranked runs must be independent of each other, of the centre and of all that shaped the band."""
    drawn = node.evaluate(
        """(settings) => {
            const drawn = [];
            withDraws((...path) => drawn[drawn.push(path) - 1], () => bandOf(settings, true));
            return drawn.map(String);
        }""",
        example(node, "epidemic"),
    )
    assert len(set(drawn)) == len(drawn) > 199 + 50


@pytest.mark.parametrize("title", ["logistic growth", "epidemic", "stiff"])
def test_the_copied_program_runs_and_its_radius_is_about_the_pages(node, monkeypatch, title):
    settings, copies, names = example(node, title), 12, {}
    radii = node.evaluate(
        """([settings, copies]) => range(copies, (copy) =>
            withDraws((family, index) => [family, index + 10_000 * copy], () => bandOf(settings).radius))""",
        [settings, copies],
    )
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    exec(program_of(node, settings), names)
    # Both rank errors of one law, which gives Student's distribution. Each adds its own margin, of a few percent.
    spread = stats.t.isf(0.0005, copies - 1) * np.std(radii, ddof=1) * np.sqrt(1 + 1 / copies)
    assert abs(names["band"].radius - np.mean(radii)) < spread + 0.05 * np.mean(radii), (names["band"].radius, radii)


def test_the_guided_program_covers_what_the_page_cannot(node, monkeypatch):
    text, names = "y' = 600(100 < t < 100.0167) - y/6, y(0) = 0, t < 720", {}
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    exec(node.evaluate("(settings) => guidedProgram(setUp(settings))", typed(node, text, 1)), names)
    band = names["band"]
    assert band.radius < 0.1
    assert abs(band.y[0] - dose(band.t)).max() <= band.radius


def test_the_band_that_is_drawn_holds_the_solution_even_where_half_the_runs_miss(node):
    for n in range(5, 25):
        band = node.evaluate("(settings) => bandOf(settings, true)", typed(node, "y' = 2t*y", 1, n=n, eps=0.5))
        times = np.linspace(0, 1, 1001)
        path = np.interp(times, np.linspace(0, 1, n + 1), band["y"][0])
        assert abs(path - np.exp(times**2)).max() <= band["radius"] * 1.001


@pytest.mark.parametrize("shape", ["flat", "fitted"])
def test_the_tally_counts_the_runs_whose_band_misses_the_true_solution(node, shape):
    settings = typed(node, "y' = 2t*y", 1, n=10, shape=shape, eps=0.2, draw=19)
    band = node.evaluate("(settings) => bandOf(settings)", settings)
    paths = np.frombuffer(base64.b64decode(node.evaluate(PATHS, [settings, {}, 1, 1000]))).reshape(1000, 11)
    knots, times = np.linspace(0, 1, 11), np.linspace(0, 1, 2061)
    width = np.interp(times, knots, band["width"][0])
    excess = np.array([(np.abs(np.exp(times**2) - np.interp(times, knots, y)) / width).max() for y in paths])
    assert band["count"] == 1000
    assert (excess > 1.001).sum() <= band["misses"] <= (excess > 0.999).sum()  # the reference is not quite exact
    assert abs(band["misses"] / 1000 - 0.2) < 3.5 * np.sqrt(0.2 * 0.8 * (1 / 1000 + 1 / 2000))
