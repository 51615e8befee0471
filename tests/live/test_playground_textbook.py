"""Whole problems, typed as books print them: the system that is read, its band, and the fields that the text sets."""

import random
import re

import numpy as np
import pytest
from node import ANSWERED, Node, names_in
from scipy.integrate import solve_ivp
from textbook import PROBLEMS

HELPERS = """() => {
    globalThis.typed = (text, more) => ({ ...EXAMPLES.pendulum, text, fields: {}, ...more });
    globalThis.numbersOf = (settings) => {
        const { system, options: { span, y0, values } } = setUp(settings);
        return { components: system.components, span, y0, values, texts: fieldTexts(system, settings) };
    };
    globalThis.slopesAt = (text, points) => {
        const { problem } = setUp(typed(text));
        return points.map(([t, ...y]) => {
            const slope = y.map(() => 0);
            problem.field(t, y, slope);
            return slope;
        });
    };
}"""
FIRST_BAND = """([text, n]) => {
    const { problem, options } = setUp(typed(text, { n, eps: 0.01, shape: "fitted" }));
    for (const yielded of calibrate(problem, options, {})) if (typeof yielded === "function") return yielded();
}"""


@pytest.fixture(scope="module")
def node():
    modules = ["playground/reading/system.js", "playground/settings.js", "playground/export.js"]
    with Node(*modules, "playground/print.js", "playground/evaluate.js", "calibration/calibrate.js") as node:
        node.evaluate(HELPERS)
        yield node


def text_of(node, meant):
    """The text once its questions are answered."""
    return node.evaluate(f"(given) => ({ANSWERED})(...given)", [meant.text, meant.presses])


def solution_of(meant, times):
    def f(t, y):
        return meant.f(t, *y)

    return solve_ivp(f, meant.span, meant.y0, "DOP853", times, rtol=1e-12, atol=1e-13, max_step=0.5).y


@pytest.mark.parametrize("title", PROBLEMS)
def test_a_problem_gives_the_system_that_was_meant(node, title):
    meant = PROBLEMS[title]
    text = text_of(node, meant)
    read = node.evaluate("(text) => numbersOf(typed(text))", text)
    assert read["components"] == meant.components.split()
    assert read["y0"] == pytest.approx(meant.y0, rel=1e-13)
    assert read["span"] == pytest.approx(meant.span, rel=1e-13)

    rng = np.random.default_rng(0)
    points = [[rng.uniform(*meant.span), *(meant.y0 + rng.uniform(0.1, 1, len(meant.y0)))] for _ in range(20)]
    expected = [meant.f(*point) for point in points]
    slopes = node.evaluate("([text, points]) => slopesAt(text, points)", [text, points])
    np.testing.assert_allclose(slopes, expected, rtol=1e-10)

    copied = names_in(node.evaluate("(text) => pythonProgram(setUp(typed(text)))", text))
    np.testing.assert_allclose([copied["f"](t, np.array(y)) for t, *y in points], expected, rtol=1e-10)
    np.testing.assert_allclose(copied["problem"].y0, meant.y0, rtol=1e-13)


@pytest.mark.slow
def test_the_bands_hold_independent_solutions(node):
    for title, meant in PROBLEMS.items():
        band = node.evaluate(FIRST_BAND, [text_of(node, meant), meant.n])
        solution = solution_of(meant, np.linspace(*meant.span, meant.n + 1))
        assert np.max(band["width"]) < 0.1 * np.ptp(solution, axis=1).max(), title  # or it could hold anything
        assert np.all(np.abs(band["y"] - solution) <= np.array(band["width"]) + 1e-10), title


MOVES = """([text, moves]) => {
    // Each field's text before and after each move, read from the text and the fields alone, as a link would be.
    let settings = typed(text);
    const shown = () => fieldTexts(readSystem(settings.text), { fields: settings.fields });
    return moves.map(([share, value]) => {
        const [system, before] = [readSystem(settings.text), shown()];
        const keys = Object.keys(before).filter((key) => !system.given.get(key)?.isFormula);
        const key = keys[Math.floor(share * keys.length)];
        settings = { ...settings, ...withField(system, settings, key, value) };
        const isSame = String(systemAsText(system)) === String(systemAsText(readSystem(settings.text)));
        const numbers = (texts) => Object.fromEntries(keys.map((each) => [each, readNumber(texts[each])]));
        return { key, before: numbers(before), after: numbers(shown()), isSame, text: settings.text };
    });
}"""
TYPED_VALUES = {"-1/3": -1 / 3, "2.5e-7": 2.5e-7, "2π": 2 * np.pi, "0": 0, "1e21": 1e21, "1 + 2": 3, "5%": 0.05}
CIRCUIT = "C dV/dt = I - V/R, I = 2 mA, R = 500 Ω, C = 10 μF, V(0) = 0, 0 ≤ t ≤ 20 ms"
CROWDED = [
    "y' = y, t = 0..5",
    "(x(0),y(0))=(1,2); x'=y; y'=x",
    "y' = y, y(0⁺) = 1",
    "x'=y;y'=-ax+b;a=b=2;x(0)=y(0)=1;t∈[0,5]",
    "P' = rP, r = 5 %, P(0)=1,t>0",
    "y' = e y + E, e = 2, E = 3, t < 5",
]


def test_moving_any_slider_or_field_leaves_every_other_value_and_every_formula(node):
    rng = random.Random(0)
    texts = [text_of(node, meant) for meant in PROBLEMS.values()] + [node.evaluate(ANSWERED, CIRCUIT), *CROWDED]
    texts += [text for _ in range(10) for text in random_system(rng)]
    for text in texts:
        values = TYPED_VALUES | {str(value := round(rng.uniform(-9, 9), 4)): value}
        moves = [(rng.random(), rng.choice(list(values))) for _ in range(12)]
        for (_, typed), move in zip(moves, node.evaluate(MOVES, [text, moves]), strict=True):
            assert move["after"] == move["before"] | {move["key"]: pytest.approx(values[typed])}, move["text"]
            assert move["isSame"], move["text"]


def test_a_field_that_is_half_typed_keeps_its_text_until_the_text_changes(node):
    steps = node.evaluate(
        """(typings) => {
            let settings = typed("y' = -k y, k = 2 # a rate");
            const states = typings.map((typing) => {
                settings = { ...settings, ...withField(readSystem(settings.text), settings, "value.k", typing) };
                return [fieldTexts(readSystem(settings.text), settings)["value.k"], settings.text];
            });
            settings = { ...settings, text: "y' = -k y, k = 7" };
            return [...states, [fieldTexts(readSystem(settings.text), settings)["value.k"], settings.text]];
        }""",
        ["", "0.", "0.50", "0.5+"],
    )
    assert steps == [
        ["", "y' = -k y, k = 2 # a rate"],
        ["0.", "y' = -k y, k = 0 # a rate"],
        ["0.50", "y' = -k y, k = 0.50 # a rate"],
        ["0.5+", "y' = -k y, k = 0.50 # a rate"],
        ["7", "y' = -k y, k = 7"],
    ]


def test_a_start_value_follows_the_fields_that_it_rests_on(node):
    text = "S' = -SI; I' = SI; S(0) = N - I(0); N = 100"
    fields = {"start.I": "3", "start.S": "12345"}
    assert node.evaluate("([text, fields]) => numbersOf(typed(text, { fields })).y0", [text, fields]) == [97, 3]


def test_the_copied_program_keeps_the_readers_names(node):
    program = node.evaluate("(text) => pythonProgram(setUp(typed(text)))", text_of(node, PROBLEMS["an enzyme"]))
    assert "def f(t, state, k1=2.0, k_minus1=1.0, k2=1.5, E0=0.5):\n    S, ES, P = state\n    E = E0 - ES\n" in program
    assert "other random numbers" in program
    program = node.evaluate("(text) => pythonProgram(setUp(typed(text)))", text_of(node, PROBLEMS["Hodgkin-Huxley"]))
    assert "    def beta_m(V):\n        return 4.0 * np.exp(-(V + 65.0) / 18.0)\n" in program
    assert "alpha_m(V) * (1.0 - m) - beta_m(V) * m," in program


# One system in three notations. A name is (plain, Unicode, LaTeX), and a formula is a triple likewise.
UNKNOWNS = [("x", "𝑥", "x"), ("theta", "θ", r"\theta"), ("u_1", "u₁", "u_{1}"), ("N", "N", "N"), ("u2", "u₂", "u_2")]
PARAMETERS = [
    ("k", "𝑘", "k"),
    ("beta", "β", r"\beta"),
    ("omega_0", "ω₀", r"\omega_0"),
    ("k_minus1", "k₋₁", "k_{-1}"),
    ("V_max", "Vₘₐₓ", r"V_{\text{max}}"),
]
NUMBERS = [("2", "2", "2"), ("0.25", "¼", r"\frac14"), ("pi", "π", r"\pi"), ("3e-2", "3×10⁻²", r"3\times10^{-2}")]
FORMS = [
    ("(A + B)", "(A + B)", r"\left(A + B\right)"),
    ("(A - B)", "[A − B]", "(A - B)"),
    ("(A*B)", "(A·B)", r"\bigl(A \cdot B\bigr)"),
    ("(A/(2 + B^2))", "(A÷(2 + B²))", r"\frac{A}{2 + {B}^2}"),
    ("sin(A)", "sin(A)", r"\sin\left(A\right)"),
    ("(cos(A))^2", "cos²(A)", r"\cos^2(A)"),
    ("exp(-abs(A))", "(𝑒^(−|A|))", r"\mathrm{e}^{-\left|A\right|}"),
    ("sqrt(1 + A**2)", "√(1 + A²)", r"\sqrt{1 + {A}^{2}}"),
]


def random_formula(rng, names, depth):
    if depth == 0:
        leaf = rng.choice([*names, *names, ("t", "𝑡", "t"), rng.choice(NUMBERS)])
        return [f"({text})" if leaf in NUMBERS else text for text in leaf]
    if rng.random() < 0.25:  # a product with no sign, and in Unicode with no space
        factors = [rng.choice(PARAMETERS[:4]), rng.choice(names)]
        return [f"({sign.join(texts)})" for sign, texts in zip(["*", "", " "], zip(*factors, strict=True), strict=True)]
    form = rng.choice(FORMS)
    one, other = (random_formula(rng, names, depth - 1) for _ in range(2))
    return [f"({text.replace('A', a).replace('B', b)})" for text, a, b in zip(form, one, other, strict=True)]


def derivative(rng, name, order):
    plain, unicode, latex = name
    dotted = unicode[0] + "\u0307\u0308"[order - 1] + unicode[1:]
    if order == 1:
        forms = [
            [f"{plain}'", f"d{plain}/dt", f"d/dt {plain}"],
            [f"{unicode}′", f"𝑑{unicode}/𝑑𝑡", dotted],
            [rf"\dot{{{latex}}}", rf"\frac{{\mathrm{{d}}{latex}}}{{\mathrm{{d}}t}}", rf"{latex}^\prime"],
        ]
    else:
        forms = [
            [f"{plain}''", f"d^2{plain}/dt^2"],
            [f"{unicode}″", f"d²{unicode}/dt²", dotted],
            [rf"\ddot{{{latex}}}", rf"\frac{{d^2 {latex}}}{{dt^2}}"],
        ]
    return [rng.choice(choices) for choices in forms]


def random_system(rng):
    """The three texts of one system, with values and start values."""
    unknowns = rng.sample(UNKNOWNS, rng.randint(1, 3))
    lines = []
    for name in unknowns:
        lefts = derivative(rng, name, rng.randint(1, 2))
        term, right = (random_formula(rng, unknowns + PARAMETERS, depth) for depth in (1, rng.randint(1, 3)))
        if rng.random() < 0.5:
            factor = rng.choice(PARAMETERS)
            lefts = [f"{k} {left} + {more}" for k, left, more in zip(factor, lefts, term, strict=True)]
        lines.append(list(zip(lefts, right, strict=True)))
    words = re.findall(r"\w+", " ".join(side for plain, *_ in lines for side in plain))
    used = [name for name in PARAMETERS if name[0] in words]  # a value that nothing uses would be marked
    for names, suffix in (used, ""), (unknowns, "(0)"):
        lines += [list(zip([text + suffix for text in name], rng.choice(NUMBERS), strict=True)) for name in names]
    rng.shuffle(lines)
    plain, unicode, latex = zip(*lines, strict=True)
    return [
        "\n".join(" = ".join(line) for line in plain),
        ", ".join(" = ".join(line) for line in unicode) + ".",
        "\\begin{align}\n" + " \\\\\n".join(" &= ".join(line) for line in latex) + "\n\\end{align}",
    ]


def test_plain_text_unicode_and_latex_give_the_same_system(node):
    rng = random.Random(0)
    systems = [random_system(rng) for _ in range(120)]
    readings = node.evaluate(
        """(systems) => systems.map((texts) => texts.map((text) => {
            try {
                const { components, y0, values } = numbersOf(typed(text));
                const points = [0.3, 1.7].map((t) => [t, ...y0.map((_, k) => Math.sin(t + k))]);
                const numbers = [...y0, ...values.toSorted(), ...slopesAt(text, points).flat()];
                return { names: components.map((name) => name.replace("_", "")), numbers };
            } catch (error) {
                throw new Error(`${text}: ${error.message}`);
            }
        }))""",
        systems,
    )
    assert len({tuple(plain["numbers"]) for plain, *_ in readings}) > 110
    for texts, (plain, *others) in zip(systems, readings, strict=True):
        for text, other in zip(texts[1:], others, strict=True):
            assert other["names"] == plain["names"], text
            assert other["numbers"] == pytest.approx(plain["numbers"], rel=1e-10, abs=1e-12), (texts[0], text)
