"""Move every control of every widget, as a reader does, and hold the numbers shown to the library's."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import ipywidgets as ui
import numpy as np
import pytest

from randode import Problem, Scheme, confidence_band, problems, sample_errors, schemes, solve, widgets


def controls(figure):
    return {control.description: control for control in figure.children[0].children}


def shown(figure):
    return dict(re.findall(r"(?:^| · )(.*?): <b>(.*?)</b>", html.unescape(figure.children[2].value)))


def setting(figure):
    """What the controls say, as arguments for the library."""
    value = {label: getattr(control, "value", None) for label, control in controls(figure).items()}
    rough = value["problem"] == "weierstrass"
    problem = problems.weierstrass(value["exponent ϱ"]) if rough else getattr(problems, value["problem"])
    options = {"scheme": value.get("scheme"), "noise": value.get("noise kind"), "delta": value.get("noise level δ")}
    if isinstance(options["delta"], str):
        gamma = getattr(schemes, options["scheme"]).order(problem.rho)
        options["delta"] = value["steps n"] ** -(
            gamma + {"h^γ": 0, "h^(γ+0.1)": 0.1, "h^(γ−0.1)": -0.1}[options["delta"]]
        )
    return problem, value, options


def check_band(figure):
    problem, value, options = setting(figure)
    n, eps, xi, numbers = value["steps n"], value["miss chance ε"], value["multiple ξ"], shown(figure)
    errors = sample_errors(problem, n, paths=1000, rng=1, **options)
    if xi == "from ε":
        radius = confidence_band(problem, n, eps=eps, paths=1999, rng=0, **options).radius
        assert float(numbers["ξ̂"]) * errors.scale == pytest.approx(radius, rel=0.03)
    else:
        radius = xi * errors.scale
    assert numbers["Radius"] == f"{radius:.3g}"
    hits, total = map(int, re.match(r"(\d+) of (\d+)", numbers["Hits on fresh paths"]).groups())
    share = np.mean(errors.values <= radius)
    assert abs(hits / total - share) <= 4 * np.sqrt(share * (1 - share) * (1 / total + 1 / 1000)) + 1 / total


def check_exceptional_set(figure):
    problem, value, options = setting(figure)
    errors = sample_errors(problem, value["steps n"], rng=0, **options)
    chance, cut, proved, _ = (text.split()[0] for text in shown(figure).values())
    assert chance == f"{errors.exceptional_probability(value['multiple ξ']).value:.3g}"
    assert cut == f"{errors.xi(value['miss chance ε']).value:.3g}"
    band = confidence_band(problem, value["steps n"], eps=value["miss chance ε"], method="certified", rng=0, **options)
    assert float(proved) == pytest.approx(band.radius / errors.scale, rel=5e-3)


def with_tau(scheme, fixed):
    step = getattr(schemes, scheme).step
    return Scheme(
        "twin",
        lambda f, t, y, h, tau: step(f, t, y, h, 0 * tau + fixed),
        order=lambda rho: 1,
        relative_noise=scheme != "RK",
    )


def check_step(figure):
    problem, value, _ = setting(figure)
    h, tau = value["step h"], value["random τ"]
    start, end = problem.exact(np.array([0.25, 0.25 + h]))[0]
    piece = replace(problem, t_span=(0.25, 0.25 + h), y0=start)
    new = solve(piece, 1, scheme=with_tau(value["scheme"], tau)).y[0, 1]
    numbers = [float(shown(figure)[label]) for label in ("θ", "New value", "Error")]
    assert numbers == pytest.approx([0.25 + tau * h, new, end - new], rel=5e-3)


def check_convergence(figure):
    problem, value, options = setting(figure)
    powers = 2 ** np.arange(3, 9)
    steps = {"2^m": powers, "2^m+1": powers + 1, "3^m": [9, 27, 81, 243]}[value["steps n"]]

    def slope(errors):
        return -np.polyfit(np.log(steps), np.log(errors), 1)[0]

    for scheme, tau in ("EE", 0), ("IE", 1), ("RK", 0.5):
        numbers = re.findall(r"-?\d+\.\d+", shown(figure)[f"Order of {scheme}"])
        for number, each, size in zip(numbers, (scheme, with_tau(scheme, tau)), (15, 1), strict=True):
            options["scheme"] = each
            errors = np.array(
                [sample_errors(problem, n, paths=20 * size, sup="knots", rng=n, **options).values for n in steps]
            )
            slopes = [slope(np.median(group, axis=1)) for group in np.split(errors, 20, axis=1)]
            assert float(number) == pytest.approx(np.mean(slopes), abs=4.5 * np.std(slopes) + 0.0051)


FIGURES = {
    "band": (lambda: widgets.band(problems.A, delta=0.01), check_band),
    "exceptional_set": (lambda: widgets.exceptional_set(problems.A, n=25, delta=0.01), check_exceptional_set),
    "step": (lambda: widgets.step(problems.A), check_step),
    "convergence": (lambda: widgets.convergence(problems.A, delta=0.001), check_convergence),
}


@pytest.mark.parametrize("name", FIGURES)
def test_every_control_at_both_ends(name):
    make, check = FIGURES[name]
    figure = make()
    for label, control in controls(figure).items():
        if isinstance(control, ui.Button):
            continue
        if control.disabled:
            controls(figure)["problem"].value = "weierstrass"
        assert not control.disabled
        start, seen = control.value, set()
        for end in 0, len(control.options) - 1:
            control.index = end
            check(figure)
            seen.add((str(shown(figure)), bytes(figure.children[1].value)))
        assert len(seen) == 2, f"{label} changes nothing"
        control.value = start


def test_delta_reaches_zero_and_follows_the_rate():
    figure = widgets.band(problems.A, delta="h^γ", noise="bias")
    slider = controls(figure)["noise level δ"]
    assert slider.options[0][1] == 0
    controls(figure)["steps n"].value = 100
    assert slider.value == "h^γ"
    assert [stop for _, stop in slider.options[slider.index - 1 : slider.index + 2]] == ["h^(γ+0.1)", "h^γ", 0.001]
    check_band(figure)


def test_a_new_draw_adds_to_the_tally_until_the_setting_changes():
    figure = widgets.band(problems.A)
    radius = shown(figure)["Radius"]
    for _ in range(4):
        controls(figure)["New draw"].click()
    assert "of 500" in shown(figure)["Hits on fresh paths"]
    assert shown(figure)["Radius"] == radius
    check_band(figure)
    controls(figure)["steps n"].value = 10
    assert "of 100" in shown(figure)["Hits on fresh paths"]


@pytest.mark.parametrize("widget", [widgets.band, widgets.exceptional_set])
def test_eps_and_xi_simulate_nothing_anew(widget):
    calls = []
    figure = widget(Problem(lambda t, y: calls.append(t) or t * y, (0, 1), 1, vectorized=True), n=10)
    for label in "miss chance ε", "multiple ξ":
        before, _ = shown(figure), calls.clear()
        controls(figure)[label].index += 1
        assert shown(figure) != before
        assert not calls


@pytest.mark.parametrize("name", FIGURES)
def test_a_readers_own_system(name):
    figure = getattr(widgets, name)(Problem(lambda t, y: [y[1], np.cos(t) - y[0]], (2, 0), [1, 0], vectorized=True))
    assert not {"Failed", "Warning"} & shown(figure).keys()
    assert "data-spec" not in figure._repr_mimebundle_()["text/html"]


def test_a_failure_shows_in_the_figure_and_can_be_undone():
    figure = widgets.band(Problem(lambda t, y: y**2, (0, 0.9), 1, exact=lambda t: 1 / (1 - t)), n=3, scheme="EE")
    picture = bytes(figure.children[1].value)
    controls(figure)["scheme"].value = "IE"
    assert "has no solution" in shown(figure)["Failed"]
    assert bytes(figure.children[1].value) != picture
    controls(figure)["scheme"].value = "EE"
    assert bytes(figure.children[1].value) == picture


@pytest.mark.parametrize(
    ("widget", "keywords"),
    [
        (widgets.band, {"n": 0}),
        (widgets.band, {"delta": "h"}),
        (widgets.exceptional_set, {"xi": -1}),
        (widgets.step, {"tau": 2}),
        (widgets.step, {"h": 0.9}),
        (widgets.convergence, {"rho": 0.5}),
    ],
)
def test_a_bad_keyword_raises(widget, keywords):
    with pytest.raises(ValueError, match=f"^{next(iter(keywords))} "):
        widget(problems.A, **keywords)


def test_the_still_carries_alt_text_numbers_and_controls():
    bundle = widgets.band(problems.weierstrass(0.25), n=13)._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert re.search(r'<img alt="Left: .*src="data:image/png;base64,.*Radius', bundle["text/html"])
    spec = json.loads(html.unescape(re.search(r'data-spec="(.*?)"', bundle["text/html"])[1]))
    assert spec["start"].items() >= {"problem": "weierstrass", "rho": 0.25, "n": 13}.items()
    assert 13 in spec["controls"][0]["options"]


def test_no_figure_in_the_book_shows_a_failure():
    notebooks = [file.read_text() for file in (Path(__file__).parents[1] / "book").glob("*.ipynb")]
    assert any("randode-live" in text for text in notebooks)
    assert not any("Failed: <b>" in text for text in notebooks)
