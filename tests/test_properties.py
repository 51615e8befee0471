"""Symmetries that every scheme must respect, on generated linear systems. The examples are the same in every run."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from randode import Problem, solve

quick = settings(derandomize=True, database=None, deadline=None, max_examples=40)
entries = st.integers(-20, 20).map(lambda k: k / 20)


@st.composite
def systems(draw):
    """A matrix, a start, and options under which every implicit step has a solution."""
    d = draw(st.integers(1, 3))
    options = {
        "n": draw(st.integers(8, 20)),
        "scheme": draw(st.sampled_from(["EE", "IE", "RK"])),
        "paths": draw(st.integers(1, 4)),
        "rng": draw(st.integers(0, 2**32)),
    }
    return draw(arrays(float, (d, d), elements=entries)), draw(arrays(float, d, elements=entries)), options


def linear(t, y, matrix):
    return np.cos(t) * (matrix @ y)


@quick
@given(systems(), st.sampled_from([0, 0.1]))
def test_vectorizing_changes_nothing(system, delta):
    matrix, y0, options = system
    both = (Problem(linear, (0, 1), y0, args=(matrix,), vectorized=flag) for flag in (False, True))
    np.testing.assert_allclose(*(solve(p, delta=delta, **options).y for p in both), atol=1e-11)


@quick
@given(systems(), st.integers(-100, 100))
def test_the_unit_of_the_state_does_not_matter(system, power):
    matrix, y0, options = system
    scaled = (solve(Problem(linear, (0, 1), y0 * c, args=(matrix,)), **options).y / c for c in (1, 10.0**power))
    np.testing.assert_allclose(*scaled, atol=1e-11)


@quick
@given(systems(), st.floats(-100, 100), st.sampled_from([-30, -1, 0.01, 7]))
def test_time_may_be_shifted_stretched_or_reversed(system, a, length):
    matrix, y0, options = system
    moved = Problem(lambda t, y: linear((t - a) / length, y, matrix) / length, (a, a + length), y0)
    expected = solve(Problem(linear, (0, 1), y0, args=(matrix,)), **options).y
    np.testing.assert_allclose(solve(moved, **options).y, expected, atol=1e-9)


@quick
@given(systems(), st.floats(0, 1))
def test_a_path_is_the_broken_line_through_its_knots(system, t):
    matrix, y0, options = system
    sol = solve(Problem(linear, (0, 1), y0, args=(matrix,)), **options)
    np.testing.assert_array_equal(sol(sol.t), sol.y)
    np.testing.assert_allclose(sol(t)[0], [np.interp(t, sol.t, row) for row in sol.y[0]], atol=1e-13)
