"""The playground's reading of typed text: what it accepts, what it refuses, and what the result computes."""

import ast
import random
import re

import numpy as np
import pytest
from node import LIVE, Node, names_in

BLANK_DOCUMENT = "() => { globalThis.document = { createElement: () => ({ setAttribute() {}, append() {} }) }; }"
READ = """(texts) => texts.map(function read(text, _, __, isAnswer) {
    try {
        const system = readSystem(text);
        const given = Object.entries(givenFields(system, {})).map(([key, value]) => `${key}: ${value}`);
        return { printed: [...systemAsText(system), ...given].join("; ") };
    } catch (error) {
        if (!(error instanceof Mistake)) throw error;
        const texts = isAnswer ? [] : error.offers.map((offer) => withOffer({ text, fields: {} }, error, offer).text);
        const answers = texts.map((each) => read(each, 0, 0, true).printed ?? each);
        return { marked: text.slice(error.from, error.to), cure: error.message, answers };
    }
})"""

CLEAR = {
    "y' = y(1 - y)": "y' = y * (1 - y)",
    "dS/dt = -b*S*I\ndI/dt = b S I": "S' = -b * S * I; I' = b * S * I",
    "d²x/dt² = −ω²x": "x'' = -ω^2 * x",
    "d^2 x/dt^2 = x’ # a comment": "x'' = x'",
    "d2theta/dt2 = -sin(θ)": "θ'' = -sin(θ)",
    "d/dt y = y; z′(t) = z(t)": "y' = y; z' = z",
    "x″ = µ(1 − x²)x′ − x": "x'' = μ * (1 - x^2) * x' - x",
    "y' = 2y + 1e-3 - .5E+2 + 2e^t": "y' = 2 * y + 0.001 - 50 + 2 * e^t",
    "y' = -y**2 + 2^3^t + y^-1 + y⁻¹": "y' = -y^2 + 2^3^t + y^-1 + y^-1",
    "y' = cos(2πt) + pi·beta×y÷k₁": "y' = cos(2 * π * t) + π * β * y / k1",
    "y' = ln(abs(y)) + |t - |y|| + √y": "y' = ln(abs(y)) + abs(t - abs(y)) + sqrt(y)",
    "y' = min(y, 1, t) + sign(floor(t))": "y' = min(min(y, 1), t) + sign(floor(t))",
    "y' = (t ≤ 1) - [1 < t < 2]": "y' = (t <= 1) - (1 < t) * (t < 2)",
    "y' = sin^2(t) + sec(y) + sin 2t cos y": "y' = sin(t)^2 + 1 / cos(y) + sin(2 * t) * cos(y)",
    "y' = 3W(t) - rate*y; rate = 2": "y' = 3 * W(t) - rate * y; value.rate: 2",
    "y' = σW(t) - k(y - 1)": "y' = σ * W(t) - k * (y - 1)",
    "y' = sin⁻¹y + tan^-1(t)": "y' = arcsin(y) + arctan(t)",
    "W' = -W(t)": "W' = -W",
    "y' = constructor*y; constructor = 1": "y' = constructor * y; value.constructor: 1",
    "dy/dx = sin(x), y(π) = 2": "y' = sin(x); from: π; start.y: 2",
    "x_1' = x_2; x₂' = -x1 - x_{1}": "x_1' = x2; x2' = -x_1 - x_1",
    r"$\dot{\Psi}_1 = -\alpha \Psi_1$": "Ψ_1' = -α * Ψ_1",
    r"\frac{d^{2}x}{dt^{2}} = \sqrt[3]{x} - \log_{10} x": "x'' = cbrt(x) - log10(x)",
    r"\frac{\mathrm{d}}{\mathrm{d}t} x(t) = x^23": "x' = x^23",
    "y^{(4)} - y = 0": "y" + "'" * 4 + " = y",
    "d[A]/dt = -k₋₁[A], k₋₁ = 2.": "[A]' = -k_minus1 * [A]; value.k_minus1: 2",
    "ẋ = −𝑘 𝑥,": "x' = -k * x",
    "v = dx/dt; a dv/dt = -x": "x' = v; v' = -x / a",
    "x' = -y'; y' = x": "x' = -x; y' = x",
    "mx'' = -kx; m = 2; k = 3": "x'' = -k * x / m; value.m: 2; value.k: 3",
    "y' = F; F = {5, t < 2; 0, otherwise}": "y' = F; F = if((t < 2), 5, 0)",
    "y' = 1 if t < 1 and y > 0 else 2": "y' = if((t < 1) * (y > 0), 1, 2)",
    "y' = F; F(t) = 1 if t < 1, 0 otherwise": "y' = F(t); F(t) = if((t < 1), 1, 0)",
    "y' = N - y; N = M + 2; M = t": "y' = N - y; M = t; N = M + 2",
    "y' = e y; e = 0.3": "y' = e * y; value.e: 0.3",
    r"y'' + y = \sin\frac{\pi}{2}t": "y'' = sin(π / 2 * t) - y",
    "y' = 3 cos ½t": "y' = 3 * cos(1 / 2 * t)",
    r"y' = \sin\pi(t - 1)": "y' = sin(π * (t - 1))",
    r"y' = e^\mathrm{t + 1} - y^3 / 3": "y' = e^(t + 1) - y^3 / 3",
    r"y' = \log_e y, 0 < t < \frac{1}{2}": "y' = ln(y); from: 0; to: 1/2",
    "dP/dt = rP, r = 5 %, P(0) = 1000, 0 ≤ t ≤ 30": "P' = r * P; from: 0; to: 30; start.P: 1000; value.r: 0.05",
    "y' = c; c = 2√(km); k = 1; m = 3": "y' = c; c = 2 * sqrt(k * m); value.k: 1; value.m: 3",
    "y' = -λy; λ = ln2/T; T = 5": "y' = -λ * y; λ = ln(2) / T; value.T: 5",
    "y' = -y subject to y(0) = 1 on [0, 2]": "y' = -y; from: 0; to: 2; start.y: 1",
    "y' = yᵝ + tᶜ + e⁻⁰.⁵ᵗ": "y' = y^β + t^c + e^(-0.5 * t)",
    "y''(1 + y) = y'": "y'' = y' / (1 + y)",
    "y'[x] == x y[x], y[0] == 1": "y' = x * y; from: 0; start.y: 1",
    "y^{iv} = 2.*y; y(t = 0) = 1; y'(0^+) = 2": "y'''' = 2 * y; from: 0; start.y: 1; start.y': 2",
    "f = 1 if t < 1\n-1 otherwise\ny' = f": "y' = f; f = if((t < 1), 1, -1)",
    "y' = 1 if t < 1, 2 if t < 2, 3": "y' = if((t < 1), 1, if((t < 2), 2, 3))",
    "T' = -a(T - Ta), a = 2, Ta = 20": "T' = -a * (T - Ta); value.a: 2; value.Ta: 20",
    "y' = ye^t": "y' = y * e^t",
    r"y' = \sin{\left(t \right)}^{2} + \ln{y}^2": "y' = sin(t)^2 + ln(y^2)",
    "y' = -y.^2, t = [0, 5]": "y' = -y^2; from: 0; to: 5",
    "y' = -y, t = 0:10": "y' = -y; from: 0; to: 10",
    "e₁' = -2e₁": "e1' = -2 * e1",
    "y' = 1 if t >= 2 && t <= 4 else 0": "y' = if((t >= 2) * (t <= 4), 1, 0)",
    "y' = 5 if t>1 & t<3, 0 otherwise": "y' = if((t > 1) * (t < 3), 5, 0)",
    r"\begin{cases} y' = -y & t > 0 \\ y(0+) = 1 \end{cases}": "y' = -y; from: 0; start.y: 1",
    r"\begin{aligned} y' &= -y \\ &\quad + 1 \end{aligned}": "y' = -y + 1",
    "y' = if(t == 1, 1, y)": "y' = if((t == 1), 1, y)",
    r"y^{ \left( 4 \right) } + y'' = 0": "y'''' = -y''",
    "y' = e⁻ᵗ²": "y' = e^-t^2",
    "y' = k_{1 2} y": "y' = k_12 * y",
    "u'(r) = -u(r)/r, u(1) = 1": "u' = -u / r; from: 1; start.u: 1",
    r"\dot{y}{(t)} = -k y{\left(t \right)}": "y' = -k * y",
    r"y' = f{\left(y \right)}, f(y) = 1 - y": "y' = f(y); f(y) = 1 - y",
    r"y' = {y}^2 \{1 - y\}": "y' = y^2 * (1 - y)",
    "y' = sqrt[3]{y}": "y' = cbrt(y)",
    "y' = e⁻ᵏ²ᵗ": "y' = e^(-k^2 * t)",
    "y' = -y, tspan = [0, 8]": "y' = -y; from: 0; to: 8",
    "y' = y(1 - y)^2": "y' = y * (1 - y)^2",
}
ASKED = {  # what is marked, and what each button leads to: a system, or a text with a further question
    "y' = 1/2y": ("1/2y", "y' = 1 / 2 * y", "y' = 1 / (2 * y)"),
    "y' = e^-2t": ("e^-2t", "y' = e^-2 * t", "y' = e^(-2 * t)"),
    "y' = y^1/2": ("y^1/2", "y' = y^1 / 2", "y' = y^(1 / 2)"),
    "y' = √2y": ("√2y", "y' = sqrt(2) * y", "y' = sqrt(2 * y)"),
    "y' = sin t/2": ("sin t/2", "y' = sin(t) / 2", "y' = sin(t / 2)"),
    r"y' = \sin{t}y": (r"\sin{t}y", "y' = sin(t) * y", "y' = sin(t * y)"),
    "y' = sin(π/2)t": ("sin(π/2)t", "y' = sin(π / 2) * t", "y' = sin(π / 2 * t)"),
    "y' = 3e-2t": ("3e-2t", "y' = 3 * 10^-2 * t", "y' = 3e - 2t", "y' = 3 * e^(-2 * t)"),
    "E' = 2E-3I; I' = 1": ("2E-3I", "E' = 2 * 10^-3 * I; I' = 1", "E' = 2 * E - 3 * I; I' = 1"),
    "y' = e-t": ("e", "y' = e^-t", "y' = exp(1) - t", "y' = e - t; value.e: 1"),
    "y' = y2": ("y2", "y' = y^2", "y' = y2; value.y2: 1"),
    "y' = 1½": ("1½", "y' = 1 + 1 / 2", "y' = 1 * (1 / 2)"),
    r"y' = -2\frac{1}{2}y": (r"2\frac{1}{2}", "y' = -(2 + 1 / 2) * y", "y' = -2 * (1 / 2) * y"),
    "y' = 0,5y": ("0,5", "y' = 0.5 * y", "y' = 0, 5y"),
    "y' = 10 000": ("10 000", "y' = 10000", "y' = 10*000"),
    "y' = log y": ("log", "y' = ln(y)", "y' = log10(y)"),
    "y' = acos(t)": ("acos", "y' = arccos(t)", "y' = a * cos(t)"),
    "y' = sin 30°": ("30°", "y' = sin(30 * π / 180)", "y' = sin 30"),
    "y' = -ky": ("ky", "y' = -k * y", "y' = -ky; value.ky: 1"),
    "y' = -decay*y": ("decay", "y' = -decay * y; value.decay: 1"),
    "y' = y(t - 1)": ("y(t - 1)", "y' = y * (t - 1)"),
    "y' = u(t - 2)": ("u(t - 2)", "y' = (t - 2 >= 0)", "y' = u*(t - 2)"),
    "y' = a(1 - y); a(t) = t": ("a(1 - y)", "y' = a(t) * (1 - y); a(t) = t", "y' = a(1 - y); a(t) = t"),
    "y' = x - y": ("x", "y' = x - y", "y' = x - y\nx = 1"),
    "y' = x - y; x = 2": ("x", "dy/dx = x - y; x = 2", "y' = x - y; value.x: 2"),
    "y^(3) = y": ("y^(3)", "y''' = y", "y^{3} = y"),
    "(2x + y)dx + 2dy = 0": ("dx", "y' = (-2 * x - y) / 2", "x' = -2 / (2 * x + y)"),
    "y' = -y (2)": ("y (2)", "y' = -y", "y' = -y * 2"),
    "y' = -y (t < 2)": ("-y (t < 2)", "y' = -y * (t < 2)", "y' = -y; to: 2"),
    "y' = I; I = 2 for t < 3": ("for t < 3", "y' = I; to: 3; value.I: 2", "y' = I; I = 2  if t < 3"),
    "y' = f; f = 1 for t < 1 and f = 2 for t ≥ 1": (
        "for t < 1",
        "y' = f; f = 1 ; t < 1 and f = 2 for t ≥ 1",
        "y' = f; f = 1  if t < 1 and f = 2 for t ≥ 1",
    ),
    "y' = y²(t)": ("y²(t)", "y' = y^2", "y' = y^2 * t"),
    "y' = f(2t); f = sin t": ("f(2t)", "y' = f; f = sin(t)", "y' = f * (2 * t); f = sin(t)"),
    "y'' = -y; y'_0 = 1": ("y'_0", "y'' = -y; from: 0; start.y': 1"),
    "y' = -y; y(0) = y_0 = 2": ("=", "y' = -y; from: 0; start.y: 2; value.y_0: 2"),
    "y' = 1 if t < 2": ("t < 2", "y' = if((t < 2), 1, 0)"),
    "y' = -y; y(0) = 50 lb": ("50 lb", "y' = -y; from: 0; start.y: 50", "y' = -y; y(0) = (50 lb)"),
    "y' = r; r = 5% per year": ("5% per year", "y' = r; value.r: 0.05", "y' = r; r = (5% per year)"),
    "y' = C; C = 10 μF": ("10 μF", "y' = C; value.C: 0.00001", "y' = C; value.C: 10", "y' = C; C = (10 μF)"),
    "y' = c; c = 2 m": ("2 m", "y' = c; value.c: 2", "y' = c; c = (2 m)"),
    "Solve the equation y' = -y": ("Solve the equation", "y' = -y"),
    "y' = -y, y = 1 when t = 2": ("y = 1", "y' = -y; from: 2; start.y: 1"),
    "y' = -y; y₀ = 1": ("y₀", "y' = -y; from: 0; start.y: 1; value.y0: 1", "y' = -y; y₀ = 1\ny(0) = 0.5"),
    "y' = -k y; K = 2": ("k", "y' = -K * y; value.K: 2", "y' = -k y; K = 2\nk = 1"),
    "y' = -k y; y(0) = 4": ("k", "y' = -k * y; from: 0; start.y: 4; value.k: 1"),
    "y' = 1/y(t - 1)": ("1/y(t - 1)", "y' = 1 / y * (t - 1)", "y' = 1/(y(t - 1))"),
    "y' = 1/sin(π/2)t": ("1/sin(π/2)t", "y' = 1 / sin(π / 2) * t", "y' = 1/(sin(π/2)t)"),
    "y' = sin F(t)": ("sin F(t)", "y' = sin(F)(t)", "y' = sin(F(t))"),
    "y' = 3y^2/3": ("y^2/3", "y' = 3 * y^2 / 3", "y' = 3 * y^(2 / 3)"),
    "y' = 1⁄2y": ("1⁄2y", "y' = 1 / 2 * y", "y' = 1 / (2 * y)"),
    "y' = 5 × 10−3": ("10−3", "y' = 5 * 10^-3", "y' = 5 * 10 - 3"),
    "y' = 2e3t": ("2e3t", "y' = 2 * 10^3 * t", "y' = 2 * e^(3 * t)"),
    "y' = cos2 t": ("cos2", "y' = cos(t)^2", "y' = cos(2 * t)"),
    "y' = tan-1 y": ("tan-1", "y' = arctan(y)"),
    "y' = sin 30º": ("30º", "y' = sin(30 * π / 180)", "y' = sin 30"),
    "y' = [t]": ("[t]", "y' = floor(t)", "y' = t"),
    "y' = H(y - 1)": ("H(y - 1)", "y' = (y - 1 >= 0)", "y' = H*(y - 1)"),
    "y' = f(y - 1); f = y^2": ("f(y - 1)", "y' = f * (y - 1); f = y^2"),
    "y' = u_{2π}(t)": ("u_{2π}(t)", "y' = (t - 2 * π >= 0)", "y' = u_{2π}*(t)"),
    "y' = -k_ey": ("k_ey", "y' = -k_e y", "y' = -k_ey; value.k_ey: 1"),
    r"y' = \Delta t": (r"\Delta t", "y' = Δ t", "y' = Δt; value.Δt: 1", "y' ="),
    "y' = -y (y(0) = 2)": (" (y(0) = 2)", "y' = -y; from: 0; start.y: 2"),
    "y' = -y (y > 0)": ("-y (y > 0)", "y' = -y * (y > 0)", "y' = -y, y > 0"),
    "(i) y' = y": ("(i) y'", "y' = y", "(i)*y' = y"),
    "a) y' = y": ("a) y'", "y' = y"),
    "y' = y ---(1)": ("---(1)", "y' = y"),
    "y' = (2, t < 1)": (",",),
    "y' = Pi y": ("Pi", "y' = π * y", "y' = Π * y; value.Π: 1"),
    "y' = sin t*y": ("sin t*y", "y' = sin(t) * y", "y' = sin(t * y)"),
    "y' = y, t < 5 (2)": ("5 (2)", "y' = y; to: 10", "y' = y; to: 5"),
    "y' = |y| {t > 1}": ("|y| {t > 1}", "y' = abs(y) * (t > 1)", "y' = abs(y); from: 1"),
    "y' = 1 when t < 2": ("t < 2", "y' = if((t < 2), 1, 0)"),
    "y' = 2, y = 3 when t = 1": ("y = 3", "y' = 2; from: 1; start.y: 3"),
    "y' = t_0; t_0 = 2; y_0 = 1": (
        "y_0",
        "y' = t_0; from: 2; start.y: 1; value.t_0: 2; value.y_0: 1",
        "y' = t_0; t_0 = 2; y_0 = 1\ny(0) = 0.5",
    ),
    "y' = tet": ("e", "y' = t * e^t", "y' = t * exp(1) * t", "y' = t * e * t; value.e: 1"),
    "y' = e(-t)": ("e", "y' = e^-t", "y' = exp(1) * -t", "y' = e * -t; value.e: 1"),
    "y' = (y - 1)2": ("(y - 1)2", "y' = (y - 1) * 2", "y' = (y - 1)^2"),
    "y' = y1/3": ("y1", "y' = y^1/3", "y' = y1 / 3; value.y1: 1"),
    "y' = (y2)^3": ("(y2)", "y' = (y^2)^3", "y' = y2^3; value.y2: 1"),
    "y' = F; F = cos(t) m": ("cos(t) m", "y' = F; F = cos(t)", "y' = F; F = (cos(t) m)"),
    "y' = -y. Find y(30).": ("Find y(30)", "y' = -y", "y' = -y; to: 30"),
    "y' = -y. What is y at t = 3?": ("What is y", "y' = -y.  at t = 3?"),
    "Y' = -y, y(0) = 3": ("y", "Y' = -y, Y(0) = 3"),
    "y' = k; k = 2 % rate": ("2 %", "y' = k; k = 2% rate", "y' = k; value.k: 2"),
    "y' = c; c = 5 lb-s/ft": ("5 lb-s/ft", "y' = c; value.c: 5", "y' = c; c = (5 lb-s/ft)"),
    "y' = W_t": ("W_t", "y' = W(t)", "y' = W_t; value.W_t: 1"),
    "N' = rN ln(N)": ("rN", "N' = r N ln(N)", "N' = rN * ln(N); value.rN: 1"),
    "y' = sin et": ("e", "y' = sin(e^t)", "y' = sin(exp(1) * t)", "y' = sin(e * t); value.e: 1"),
    r"y' = y, \left(1, 2\right)": (r"(1, 2\right)", "y' = y; from: 1; start.y: 2", "y' = y; from: 1; to: 2"),
    r"y' = k\left(t\right)y; k = t": (r"k\left(t\right)", "y' = k * y; k = t", "y' = k * t * y; k = t"),
    r"y' = \mathcal{E} - \ell; E = 2; l = 3": (r"\mathcal{E}", r"y' = E - \ell; E = 2; l = 3"),
    "- y' = y": ("- y'", "y' = y", "y' = -y"),
    "v' = -9.8 m/s²": ("-9.8 m/s²", "v' = -9.8", "v' = (-9.8 m/s²)"),
    "y' = y, t ∈ [0, 2] min": ("t ∈ [0, 2] min", "y' = y; from: 0; to: 2", "y' = y, (t ∈ [0, 2] min)"),
    "y' = y, (1, 2)": ("(1, 2)", "y' = y; from: 1; start.y: 2", "y' = y; from: 1; to: 2"),
    "y' = f; f = 1 on [0, 1]": ("on [0, 1]", "y' = f; from: 0; to: 1; value.f: 1", "y' = f; f = 1  if 0 ≤ t ≤ 1"),
    "y' = a; (a, b) = (1, 2)": ("b",),
    "y' = 1; y(1) = 2; t > 0": ("t > 0", "y' = 1; from: 1; start.y: 2"),
    "y' = 2³√y": ("³√", "y' = 2 * cbrt(y)", "y' = 2^3 * sqrt(y)"),
    "y' = t ⁴√y": ("⁴√", "y' = t^4 * sqrt(y)"),
    "y' = e^t+y": ("e^t+y", "y' = e^t + y", "y' = e^(t + y)"),
    "y' = √t+1": ("√t+1", "y' = sqrt(t) + 1", "y' = sqrt(t + 1)"),
    "y' = 2^-k*t": ("2^-k*t", "y' = 2^-k * t", "y' = 2^(-k * t)"),
    "y' = ln(1 + y)²": ("ln(1 + y)²", "y' = (ln(1 + y))^2", "y' = ln((1 + y)^2)"),
    "y' = -y + 1 if t < 1, 0 otherwise": (
        "-y + 1 if t < 1, 0 otherwise",
        "y' = if((t < 1), -y + 1, 0)",
        "y' = -y + if((t < 1), 1, 0)",
    ),
    "y' = 0.1(6)": ("0.1(6)", "y' = 0.1 * 6", "y' = 0.1^6"),
    "y' = E^t": ("E", "y' = e^t", "y' = E^t; value.E: 1"),
    "y' = φ(y - 1)": ("φ(y - 1)", "y' = φ*(y - 1)"),
    "y' = -y(y>0)": ("-y(y>0)", "y' = -y * (y > 0)", "y' = -y, y>0"),
    "y' = 12 sin(t) V": ("12 sin(t) V", "y' = 12 * sin(t)", "y' = (12 sin(t) V)"),
    "y' = sin 1/2°": ("1/2°", "y' = sin(1 / 2 * π / 180)", "y' = sin 1/2"),
    "y' = f; f(t) = 1, 0 < t < 1": (
        ", 0 < t < 1",
        "y' = f(t); f(t) = 1; from: 0; to: 1",
        "y' = f; f(t) = 1 if 0 < t < 1",
    ),
    "y' = f; f = 1 if t < 1 and f = 2 otherwise": ("and f =", "y' = f; f = if((t < 1), 1, 2)"),
    "y' = -k y (k = 2, y(0) = 1)": (" (k = 2, y(0) = 1)", "y' = -k * y; from: 0; start.y: 1; value.k: 2"),
    "A: y' = y": ("A: y'", "y' = y"),
    "x dx + y dy = 0": ("dx", "y' = -x / y", "x' = -y / x"),
    "y' = -y, y(30)": ("y(30)", "y' = -y", "y' = -y; to: 30"),
    "y' = -y at t = 3": ("at t = 3", "y' = -y; to: 3", "y' = -y"),
    "y' = a - k y; k = 2": ("a", "y' = a - k * y; value.k: 2; value.a: 1"),
    "y' = sin 2√t": ("sin 2√t", "y' = sin(2) * sqrt(t)", "y' = sin(2 * sqrt(t))"),
    "y' = 1 for t < 3\n-1 for t ≥ 3": ("for t < 3", "y' = 1 ; t < 3\n-1 for t ≥ 3", "y' = 1  if t < 3\n-1 for t ≥ 3"),
    r"y' = \cos\omega_dt": (r"\omega_dt", r"y' = \cosω_d t", "y' = cos(ω_dt); value.ω_dt: 1"),
    r"y' = \cos\phi\, e^{-t}": (r"\cos\phi\, e^{-t}", r"y' = \cos(\phi)e^{-t}", r"y' = \cos(\phi\, e^{-t})"),
    r"y' = \cos\frac{\pi}{4} y": (r"\cos\frac{\pi}{4} y", "y' = cos(π / 4) * y", "y' = cos(π / 4 * y)"),
    "y' = r(y/2); r(t) = t": ("r(y/2)", "y' = r(t) * (y / 2); r(t) = t", "y' = r(y / 2); r(t) = t"),
    "y' = k; k = 3.10^-2": ("3.10^-2", "y' = k; value.k: 0.03", "y' = k; value.k: 0.104058272632674"),
    "y' = k; k = 2.5 × 10 −3": ("10 −3", "y' = k; value.k: 0.0025", "y' = k; value.k: 22"),
    "y' = 3e −2t": ("e", "y' = 3 * e^(-2 * t)", "y' = 3 * exp(1) - 2 * t", "y' = 3 * e - 2 * t; value.e: 1"),
    "y' = 3e2y": ("3e2y", "y' = 3 * 10^2 * y", "y' = 3 * e^(2 * y)"),
    "y' = 3e-0.5t": ("3e-0.5t", "y' = 3 * 10^-0.5 * t", "y' = 3e - 0.5t", "y' = 3 * e^(-0.5 * t)"),
    "Y' = t - y": ("y", "Y' = t - Y", "Y' = t - y; value.y: 1"),
    "u'' + nu = 0": ("nu", "u'' + n u = 0", r"u'' + \nu = 0"),
    "x' = -xi; i' = 1": ("xi", "x' = -x * i; i' = 1", "x' = -ξ; i' = 1; value.ξ: 1"),
    "y' = √1 − y²": ("√1 − y²", "y' = sqrt(1) - y^2", "y' = sqrt(1 - y^2)"),
    "y' = e^1-t": ("e^1-t", "y' = e^1 - t", "y' = e^(1 - t)"),
    "y' = t^2 % - y": ("2 %", "y' = t^0.02 - y", "y' = t^2"),
    "y' = sin(t) (2-14)": ("sin(t) (2-14)", "y' = sin(t) * (2 - 14)", "y' = sin(t)"),
    "dy/dx = 2x 10^{-x}": ("2x 10^{-x}", "y' = 2 * 10^-x", "y' = 2 * x * 10^-x"),
    "y' = y^0,5": ("0,5", "y' = y^0.5", "y' = y^0, 5"),
    "y' = -V_{max}y": ("V_{max}", "y' = -V_max * y; value.V_max: 1"),
    "T' = -a(T - Ta), a = 2": (
        "Ta",
        "T' = -a * (T - T * a); value.a: 2",
        "T' = -a * (T - Ta); value.a: 2; value.Ta: 1",
    ),
    "T' = Te - T": ("Te", "T' = T e - T", "T' = Te - T; value.Te: 1"),
    "y' = e*y": ("e", "y' = exp(1) * y", "y' = e * y; value.e: 1"),
    "w'' = z w": ("z", "w'' = z * w", "w'' = z * w; value.z: 1"),
    "y' = x2 + y": ("x2", "y' = x^2 + y", "y' = x2 + y; value.x2: 1"),
    "y' = -k-1*y": ("k-1", "y' = -k_{-1}*y", "y' = -k - 1 * y"),
    "y' = 2(y*-y)": ("*",),
    "y' = y(y ~= 0)": ("y(y ~= 0)", "y' = y * (y != 0)", "y' = y, y ~= 0"),
    "y' = -y - (1)": ("- (1)", "y' = -y", "y' = -y - 1"),
    "y' = 2e6t": ("2e6t", "y' = 2 * 10^6 * t", "y' = 2 * e^(6 * t)"),
    "y' = (1 + y)½": ("½",),
    "y' = -9.8 sin 30": ("30", "y' = -9.8 * sin(30 * π / 180)", "y' = -9.8 * sin(30)"),
    "y' = 20°C - y": ("°C", "y' = 20 - y"),
    "y' = -y [1/s]": ("-y [1/s]", "y' = -y", "y' = (-y [1/s])"),
    "y' = -y, [1, 0]": ("[1, 0]", "y' = -y; from: 1; start.y: 0", "y' = -y; from: 1; to: 0"),
    "y' = -y, y(1) = ?": ("y(1) =", "y' = -y", "y' = -y; to: 1"),
    "y' = e^t+y+1": ("e^t+y+1", "y' = e^t + y + 1", "y' = e^(t + y + 1)"),
    "x' = vx, vx' = 0": ("vx", "x' = v x, v x' = 0", "x' = vx; vx' = 0; from: 0; start.vx: 0.5", "x' = , vx' = 0"),
    r"y' = \cos 2\sqrt{3}\,t": (r"\cos 2\sqrt{3}\,t", r"y' = \cos(2)\sqrt{3}\,t", "y' = cos(2 * sqrt(3) * t)"),
    r"y' = \cos 2\ln t": (r"\cos 2\ln t", "y' = cos(2) * ln(t)", "y' = cos(2 * ln(t))"),
    "e1' = -2e1": ("2e1", "e1' = -(2 * 10^1)", "e1' = -2 * e1"),
    "e' = -2e+10": ("2e+10", "e' = -(2 * 10^10)", "e' = -2 * e + 10"),
    r"\theta^ (4) + \theta'' = 0": (r"\theta^ (4)", "θ'''' = -θ''", "θ'' = -θ^4"),
    "y(t)^{(4)} + y' = 0": ("^{(4)}", "y' = -y^4"),
    "y' = cos (1/2)ωt": ("cos (1/2)ωt", "y' = cos(1 / 2) * ω * t", "y' = cos(1 / 2 * ω * t)"),
    "y' = f^2(t - 1); f(t) = t": ("f^2(t - 1)", "y' = f(t)^2 * (t - 1); f(t) = t"),
    "y' = k; k = 1.5×10 − 3": ("10 − 3", "y' = k; value.k: 0.0015", "y' = k; value.k: 12"),
    "y'' = -y; y(0) = [1 -1]": ("1 -1", "y'' = -y; y(0) = [1, -1]"),
    "y'' = -y, y(0) = 1 = y'(0)": ("= y'(0)", "y'' = -y; from: 0; start.y: 1; start.y': 1"),
    "y' = (t >= 1) & (t <= 2)": ("&", "y' = (t >= 1) * (t <= 2)", "y' = (t >= 1); to: 2"),
    "y' = ((t >= 1) && (t <= 2))": ("&&", "y' = (t >= 1) * (t <= 2)", "y' = ((t >= 1) ; (t <= 2))"),
    "y' = -k[y - 20], k(t) = t": ("k[y - 20]", "y' = -k(t) * (y - 20); k(t) = t", "y' = -k(y - 20); k(t) = t"),
    "y' = e y + e^{-t}, e = 0.5": ("e^{-t}", "y' = e * y + exp(-t); value.e: 0.5", "y' = e * y + e^-t; value.e: 0.5"),
    r"V' + V = 12\,\mathrm{V}": (r"\mathrm{V}", "V' = 12 - V", "V' = 12 * V - V"),
    "y' = 30⁰": ("30⁰", "y' = 30 * π / 180", "y' = 30"),
    "y' = k; k = 2 × 10(-3)": ("10(-3)", "y' = k; value.k: -60", "y' = k; value.k: 0.002"),
    "y' = 1 %\ny(0) = 2": ("1 %", "y' = 0.01; from: 0; start.y: 2", "y' = 1; from: 0; start.y: 2"),
    "y' = -y, t = 0–10": ("0–10", "y' = -y; from: 0; to: 10"),
    "y' = {3t}^2": ("{3t}", "y' = (3 * t)^2", "y' = 3 * t^2"),
    "y''{-4y} = 0": ("{-4y}", "y''(-4y) = 0", "y'' = 4 * y"),
    "n' = -βn n": ("βn", "n' = -β_n n", "n' = -β * n * n"),
    "(2)y' = y": ("(2)y'", "y' = y", "y' = y / 2"),
    "y' = y -(1); y(0) = 1": ("-(1)", "y' = y; from: 0; start.y: 1", "y' = y - 1; from: 0; start.y: 1"),
    "y' = tan -1 t": ("tan -1", "y' = arctan(t)"),
    "y' = +-sqrt(y)": ("+-", "y' = sqrt(y)", "y' = -sqrt(y)"),
    "y' = 1(t - 1)": ("1(", "y' = (t - 1 >= 0)", "y' = 1 * (t - 1)"),
    "y' = k, k = 0.1–0.5": ("0.1–0.5", "y' = k; value.k: 0.1", "y' = k; value.k: 0.5", "y' = k; value.k: -0.4"),
    "y' = u, u = 1 from t = 1 to t = 2": (
        "from t = 1 to t = 2",
        "y' = u; from: 1; to: 2; value.u: 1",
        "y' = u, u = 1  if 1 ≤ t ≤ 2",
    ),
    "y' = -y from t = 1 to t = 2, y(0) = 1": (
        "from t = 1 to t = 2",
        "y' = -y; from: 0; to: 2; start.y: 1",
        "y' = -y; from: 0; to: 1; start.y: 1",
    ),
    "y' = (t < 1) ? 2 : 3": ("?",),
    "y' = 4e0.8t": ("4e0.8t", "y' = 4 * 10^0.8 * t", "y' = 4 * e^(0.8 * t)"),
    r"y' = \sin{(t+1)}^2": (r"\sin{(t+1)}^2", "y' = (sin(t + 1))^2", "y' = sin((t + 1)^2)"),
    "y' = -y, for 30 minutes": ("30 minutes", "y' = -y", "y' = -y; to: 30"),
    "y' = -y. Find y(π/2).": ("Find y(π/2)", "y' = -y", "y' = -y; to: π/2"),
    "A tank holds Q(t) lb of salt: Q' = 6 - Q": ("A tank holds Q(t) lb of salt: Q'", "Q' = 6 - Q"),
    "y' = g - cy, g = 9.8 m/s^2, c = 0.2 1/s": (
        "9.8 m/s^2",
        "y' = g - cy, g = 9.8, c = 0.2 1/s",
        "y' = g - c * y; value.g: 9.8; value.c: 0.2",
        "y' = g - cy, g = (9.8 m/s^2), c = 0.2 1/s",
    ),
    "y' = I - y/R, I = 2 A, R = 5 kΩ": ("2 A", "y' = I - y/R, I = 2, R = 5 kΩ", "y' = I - y/R, I = (2 A), R = 5 kΩ"),
    "x'' + ω(t)^2 x = 0, ω = 1 + t": ("ω(t)", "x'' = -ω^2 * x; ω = 1 + t", "x'' = -ω * t^2 * x; ω = 1 + t"),
    "y' = 2/(1 + y(t - 2)^10) - y": ("y(t - 2)", "y' = 2 / (1 + y * (t - 2)^10) - y"),
    "y' = y(0)^2 - y": ("y(0)", "y' = y^2 - y", "y' = y * 0^2 - y"),
    "y' = y (t > 1)^2": ("y (t > 1)", "y' = y * (t > 1)^2", "y' = y; from: 1"),
    "1. -y' = y": ("1", "y' = -y", "t ≤ 1. -y' = y"),
    "m' = 1; y' = 9.8 m/s² - y": ("m/s²", "m' = 1; y' = 9.8 - y", "m' = 1; y' = 9.8 *m/s² - y"),
    "y' = m(y - 10 m), m = 2": ("m", "y' = m * (y - 10); value.m: 2", "y' = m * (y - 10 * m); value.m: 2"),
    "A' = -λA A": ("λA", "A' = -λ_A A", "A' = -λ * A * A"),
    "y' = g tg y, g = 2": ("tg", "y' = g * t * g * y; value.g: 2", "y' = g tg y, g = 2\ntg = 1"),
    "y' = -y, up to 2π": ("up to 2π", "y' = -y", "y' = -y; to: 2π"),
    "T' = Te^4 - T^4": ("Te", "T' = T * e^4 - T^4", "T' = Te^4 - T^4; value.Te: 1"),
    r"x'' + \omega_{0x}^2 x = 0": (r"\omega_{0x}", "x'' = -ω_0x^2 * x; value.ω_0x: 1"),
    "y' = R₀; R₀ = 2 – 3": ("2 – 3", "y' = R0; value.R0: 2", "y' = R0; value.R0: 3", "y' = R0; value.R0: -1"),
    "y' = y^1-a": ("y^1-a", "y' = y^1 - a", "y' = y^(1 - a)"),
    "r'' = -e²/r²": ("e", "r'' = -exp(1)^2 / r^2", "r'' = -e^2 / r^2; value.e: 1"),
    "y' = -e^(-k/2)t": ("e^(-k/2)t", "y' = -e^(-k / 2) * t", "y' = -e^(-k / 2 * t)"),
    r"y' = \sin{30}": ("30", "y' = sin(30 * π / 180)", "y' = sin(30)"),
    "y' = y\n• y(0) = 1": ("• y", "y' = y; from: 0; start.y: 1"),
    "y' = y, t = 0:0.1:5": (":0.1", "y' = y; from: 0; to: 5"),
}
WRONG = {  # what is marked, and a part of the cure
    "y' = y(1 - y": ("(", "Add )"),
    "y' = e^{-t}^2": ("^{-t}^2", "two powers"),
    "y' = sqrt[4]{y}": ("sqrt[4]", "higher root"),
    "y' = √³y": ("√³", "power"),
    "y' = ϖ y": ("ϖ", "cannot read"),
    "y' = y +": ("+", "missing after"),
    "y' = sin^-2(y)": ("sin^-2", "after the function"),
    "y' = max(y)": ("max(y)", "two or more values"),
    "y' = max(1,000, y)": ("000", "no comma"),
    "y' = |2|y| - 1|": ("|", "abs"),
    "y' = r(x* - y)": ("*", "x*"),
    "y' = (1 - y)^+ - y": ("+", "x⁺"),
    "y' = k; k = 0.5 + - 0.1": ("-", "±"),
    "y' = t\n---\ny": ("-", "sign"),
    "y' = 1 if t and y > 0 else 0": ("t", "condition"),
    "y' = y'": ("y'", "right side"),
    "y' = z'": ("z'", "no equation"),
    "y' = 1e999": ("1e999", "too large"),
    "y = t": ("y = t", "with a derivative"),
    "y' = 1\ny' = 2": ("y'", "already"),
    "t' = 1": ("t'", "the time"),
    "dy/dx = 1; dz/dt = 1": ("dz/dt", "one variable"),
    "w'' = 1; x'' = 1; y'' = 1; z' = 1": ("z'", "6 components"),
    "y' = 🙂": ("🙂", "cannot read"),
    r"y' = \sqrt[4]{y}": (r"\sqrt", "cannot read"),
    "": ("", "Type an equation"),
    "y' = a; a = b + 1; b = a": ("a", "circular: a needs b needs a"),
    "S' = 1; N = S + 1; S(0) = N - 1": ("S", "circular"),
    "y'^2 = y": ("y'^2", "not linear in y'"),
    "y'' = -y, y(0) = 0, y(1) = 1": ("y(1)", "boundary value"),
    "x' = y; y' = x; x(0) = 1; y(2) = 1": ("2", "at one time"),
    "y' = -y; y'(0) = 1": ("y'", "fixes y'"),
    "y' = -y; z(0) = 1": ("z", "no equation"),
    "y' = k; k = 1; k = 2": ("k", "defined already"),
    "x' = xy; y' = 1; xy = 2": ("xy", "also a product"),
    "d/dt (t y) = 1": ("dt", "Only a name"),
    "y' = F(t - 1); F(t) = -y(t)": ("F(t - 1)", "no delays"),
    "y' = F(2t); F(t) = W(t)": ("F(2t)", "no delays"),
    "y' = g(y) + e^t; g(e) = e^2": ("g", "other than e"),
    r"y' = \epsilon y + \varepsilon": (r"\varepsilon", "two shapes"),
    "y' = {1, t < 1, y > 0}": (">", "in brackets"),
    r"y' = \sin^22t": (r"\sin^22", "after the function"),
    "y' = y^{(7)}": ("y'", "6 components"),
    "m' = -m, m(0) = 2t": ("t", "cannot vary"),
    "y' = ℰ - E y": ("ℰ", "two shapes"),
    "y' = y³/₂": ("₂", "cannot read"),
    "y' = y/t½": ("½", "cannot read"),
    "h' = cosh + 1": ("+", "brackets"),
    "y' = y, 0 < t < -∞": ("∞", "cannot read"),
    "y' = δ(t - 1)": ("δ(t - 1)", "impulses"),
    "V' = m(0.5) V; m(V) = a + 1; a = V^2": ("m(0.5)", "function of V"),
}
ONE_ARGUMENT = "sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh exp ln log2 log10 sqrt cbrt"
ONE_ARGUMENT = [*ONE_ARGUMENT.split(), "abs", "sign", "floor", "ceil"]


@pytest.fixture(scope="module")
def node():
    with Node(
        "playground/reading/mistake.js",
        "playground/reading/system.js",
        "playground/print.js",
        "playground/given.js",
        "playground/settings.js",
        "playground/export.js",
        "playground/typeset.js",
    ) as node:
        node.evaluate(BLANK_DOCUMENT)
        yield node


def read(node, texts):
    return dict(zip(texts, node.evaluate(READ, list(texts)), strict=True))


def test_it_reads_equations_as_people_write_them(node):
    assert {text: got.get("printed", got) for text, got in read(node, CLEAR).items()} == CLEAR


def test_it_asks_where_text_has_two_readings_and_each_button_gives_its_own(node):
    assert {text: (got.get("marked"), *got.get("answers", [])) for text, got in read(node, ASKED).items()} == ASKED


def test_it_marks_a_mistake_and_gives_the_cure(node):
    for text, got in read(node, WRONG).items():
        marked, cure = WRONG[text]
        assert got["marked"] == marked, text
        assert cure in got["cure"], text


def test_the_limits_are_2000_characters_and_50_levels(node):
    for before, after in ("(", ")"), ("sin(", ")"), ("y^", ""), ("√", ""), ("sin ", ""), ("k(1+", ")"):
        deepest, deeper = node.evaluate(READ, [f"y' = {before * count}y{after * count}" for count in (50, 51)])
        assert "printed" in deepest, before
        assert "50 levels" in deeper["cure"], before
    longest, longer = node.evaluate(READ, [("y'=y" + "+y" * 998).ljust(size) for size in (2000, 2001)])
    assert "printed" in longest
    assert "2,000 characters" in longer["cure"]


def test_functions_that_call_each_other_cannot_multiply_the_work(node):
    doubling = "y' = f1(y); " + "".join(f"f{k}(x) = f{k + 1}(x) + f{k + 1}(2x); " for k in range(1, 40)) + "f40(x) = x"
    assert "10,000 operations" in read(node, [doubling])[doubling]["cure"]


def random_expression(rng, depth):
    """Text that is also Python, with few brackets, so that the order of the operations is put to the test."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(["y", "z", "t", "a", "pi", "exp(1)", "2", "3", "0.5", "1e-3", "1.25E1"])
    one, other = (random_expression(rng, depth - 1) for _ in range(2))
    forms = [f"{one} {sign} {other}" for sign in ("+", "-", "*", "/", "**")]
    forms += [f"-{one.removeprefix('-')}", f"({one} + {other})", f"({one} - {other}) * {other}", f"{one} / ({other})"]
    forms += [f"({rng.choice(ONE_ARGUMENT)}({one}))" for _ in range(3)]
    forms += [
        f"{rng.choice(['min', 'max'])}({one}, {other})",
        f"({one} {rng.choice(['<', '<=', '>', '>=', '==', '!='])} {other})",
    ]
    return rng.choice(forms)


def test_printing_and_parsing_give_the_same_tree(node):
    rng = random.Random(0)
    pairs = node.evaluate(
        """(texts) => texts.map((text) => {
            const treeOf = (right) => readSystem(`y' = ${right}; z' = 0`).equations[0].tree;
            const shape = (tree) => JSON.stringify(tree, ["kind", "name", "value", "args"]);
            return [shape(treeOf(text)), shape(treeOf(asText(treeOf(text), "t")))];
        })""",
        [random_expression(rng, 5) for _ in range(1000)],
    )
    assert len({first for first, _ in pairs}) > 800
    assert [first for first, _ in pairs] == [second for _, second in pairs]


class InFloats(ast.NodeTransformer):
    """Make each number and each comparison a NumPy float, which gives NaN where Python's own would raise."""

    def wrap(self, node):
        return ast.Call(ast.Name("float64", ast.Load()), [self.generic_visit(node)], [])

    visit_Constant = visit_Compare = wrap


def value_in_python(text, values):
    names = {name: getattr(np, name) for name in (*ONE_ARGUMENT, "float64") if name != "ln"}
    names |= {"ln": np.log, "min": np.minimum, "max": np.maximum}
    code = compile(ast.fix_missing_locations(InFloats().visit(ast.parse(text, mode="eval"))), "<test>", "eval")
    return eval(code, names | {name: np.float64(value) for name, value in values.items()})


@pytest.mark.slow
def test_values_agree_with_pythons_and_with_the_copied_program(node):
    rng = random.Random(1)
    cases = [(random_expression(rng, 4), [rng.uniform(-2, 2) for _ in range(4)]) for _ in range(1000)]
    results = node.evaluate(
        """(cases) => cases.map(([text, [t, y, z, a]]) => {
            try {
                const fields = { "value.a": `${a}` };
                const settings = { ...EXAMPLES.pendulum, text: `y' = ${text}; z' = 0`, fields };
                const [job, slope] = [setUp(settings), [0, 0]];
                job.problem.field(t, [y, z], slope);
                return [slope[0], pythonProgram(job)];
            } catch (error) {
                if (error.message.includes("not a finite")) return null;
                throw error;
            }
        })""",
        [list(case) for case in cases],
    )
    compared = 0
    for (text, point), result in zip(cases, results, strict=True):
        if result is None:
            continue
        (value, program), (t, y, z, a) = result, point
        values = {"t": t, "y": y, "z": z, "a": a, "pi": np.pi}
        with np.errstate(all="ignore"):
            expected = value_in_python(text, values)
            assert names_in(program)["f"](t, np.array([y, z]))[0] == pytest.approx(expected, rel=1e-9, nan_ok=True), (
                text
            )
            # Where a change in the last digits sways the value, two right answers may differ.
            nearby = value_in_python(text, {name: x * (1 + 1e-13) for name, x in values.items()})
        if nearby == pytest.approx(expected, rel=1e-8, nan_ok=True):
            assert value == pytest.approx(expected, rel=1e-8, nan_ok=True), text
            compared += np.isfinite(expected)
    assert compared > 500


@pytest.mark.slow
def test_random_text_gives_a_message_or_a_result(node):
    rng = random.Random(2)
    pieces = [
        *"yyxtdeWπθ01.2,''()()[]||+-*/^=<>;\n #_²⁻₁√−µ\"\\&\0ς\u2126🙂",
        "sin",
        "max",
        "dt",
        "1e",
        "y' = ",
        "W(t)",
        "beta",
        *(r"\frac", r"\dot", r"\left(", r"\\", "^{", "_{", "$", "%", r"\begin{cases}", r"\end{cases}"),
        *(" if ", " with ", " for ", " to ", "(0)", "[A]", ", k=", "; f(x)=", " kΩ", "°", ":"),
    ]
    texts = [rng.choice(["", "y' = ", "y' = "]) + "".join(rng.choices(pieces, k=rng.randrange(9))) for _ in range(5000)]
    for good in [*CLEAR, *ASKED] * 60:
        cut = rng.randrange(len(good))
        texts.append(good[:cut] + rng.choice(["", *pieces]) + good[cut + rng.randrange(3) :])
    texts += ["y' = y" + piece * (1990 // len(piece)) for piece in ("θ", "/y", "<y", "(y)", "²", "'", "+y")]
    outcomes = node.evaluate(
        """(texts) => texts.map((text) => {
            try {
                const job = setUp({ ...EXAMPLES.pendulum, text });
                job.problem.field(0.5, job.problem.y0, []);
                typesetSystem(job.system);
                pythonProgram(job);
                return "result";
            } catch (error) {
                if (error instanceof FieldMistake) return "message"; // the text may start the span at its end
                for (const offer of error.offers ?? []) {
                    withOffer({ text, fields: {} }, error, offer);
                    if (offer.tree) typesetReading(offer.tree);
                }
                const isPlaced = error.from >= 0 && error.from <= error.to && error.to <= text.length;
                return error instanceof Mistake && isPlaced ? "message" : `${JSON.stringify(text)}: ${error}`;
            }
        }).join("\\n")""",
        texts,
    ).split("\n")
    assert set(outcomes) == {"result", "message"}
    assert outcomes.count("result") > 500


def test_any_name_is_safe_in_python_and_in_the_csv(node):
    text = "lambda'' = -np*lambda + import + state # print(1)\nin' = W(t) + lambda_prime + µ*f + print*a"
    text = text.replace("in'", "din/dt") + "; np = import = state = print = lambda_prime = µ = f = a = 1"
    program, csv = node.evaluate(
        """(text) => {
            const job = setUp({ ...EXAMPLES.pendulum, text, n: 1 });
            const band = { y: [[1, -4], [2, 5], [3, 6]], width: Array(3).fill([0.5, 0.5]) };
            return [pythonProgram(job), bandAsCsv(job, band)];
        }""",
        text,
    )
    assert program.isascii()
    assert "print(1)" not in program
    assert names_in(program)["f"](0.0, np.array([2.0, 5.0, 0.0])) == [5, 0, 3]
    heading, *rows = csv.splitlines()
    assert all(re.fullmatch(r"[a-z][\w ]*", cell) for cell in heading.split(","))
    assert rows[1] == "20,-4,-4.5,-3.5,5,4.5,5.5,6,5.5,6.5"


@pytest.mark.parametrize(("seed", "end"), [(1, 5), (2**32 - 1, -2)])
def test_the_copied_program_has_the_same_brownian_path(node, seed, end):
    times = np.linspace(0, end, 38)
    values, program = node.evaluate(
        """([fields, times]) => {
            const job = setUp({ ...EXAMPLES.pendulum, text: "y' = W(t)", fields });
            return [times.map((t) => job.problem.f(t, 0)), pythonProgram(job)];
        }""",
        [{"seed": str(seed), "to": str(end)}, times.tolist()],
    )
    np.testing.assert_allclose(values, names_in(program)["f"](times, np.zeros((1, 38)))[0], rtol=0, atol=1e-12)


def test_no_script_turns_text_into_code_or_markup():
    scripts = list((LIVE / "playground").rglob("*.js"))
    danger = re.compile(r"\beval\b|\bFunction\(|innerHTML|outerHTML|insertAdjacentHTML|document\.write|\bimport\(")
    assert [path.name for path in scripts if danger.search(path.read_text(encoding="utf-8"))] == []
