"""The catalogue: the paper's two test problems, and a rough one. All run on [0, 1] from z(0) = 1."""

from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar

import numpy as np
from scipy.integrate import solve_ivp

from ._checks import Array
from ._problem import Problem

__all__ = ["B_AS_PRINTED", "A", "B", "weierstrass"]

_Function = TypeVar("_Function", bound=Callable[..., Array])
_OCTAVES = np.arange(25.0)
_FREQUENCIES = np.pi * 2 ** _OCTAVES[:, None]


def _formula(text: str) -> Callable[[_Function], _Function]:
    """Give a right-hand side the name that a Problem's repr shows."""

    def label(f: _Function) -> _Function:
        vars(f)["formula"] = text
        return f

    return label


@_formula("z' = 2tz")
def _a(t: Array, y: Array) -> Array:
    return 2 * t * y


@_formula("z' = sin(z²)")
def _b(t: Array, y: Array) -> Array:
    return np.sin(y * y)


@_formula("z' = cos(z²)")
def _b_as_printed(t: Array, y: Array) -> Array:
    return np.cos(y * y)


@_formula("z' = W(t)z")
def _weierstrass(t: Array, y: Array, rho: float) -> Array:
    slope: Array = 2 ** (-rho * _OCTAVES) @ np.cos(_FREQUENCIES * t) * y
    return slope


def _a_solution(t: Array) -> Array:
    return np.exp(np.atleast_1d(t) ** 2)[None]


def _weierstrass_solution(rho: float, t: Array) -> Array:
    terms = zip(2 ** (-rho * _OCTAVES), _FREQUENCIES[:, 0], strict=True)
    z: Array = np.exp(sum(size / frequency * np.sin(frequency * np.atleast_1d(t)) for size, frequency in terms))
    return z[None]


@cache
def _dense_output(f: Callable[..., Array]) -> Callable[..., Array]:
    """B has no formula, but it is smooth: short steps of order 8 solve it to rounding."""
    solution = solve_ivp(f, (0, 1), [1.0], "DOP853", dense_output=True, rtol=1e-13, atol=1e-14, max_step=0.01).sol
    assert solution is not None
    return solution


def _tight_solution(f: Callable[..., Array], t: Array) -> Array:
    return _dense_output(f)(np.atleast_1d(t))


A = Problem(_a, (0, 1), 1, exact=_a_solution, vectorized=True)
"""The paper's problem A: z' = 2tz, whose solution is exp(t²)."""

B = Problem(_b, (0, 1), 1, exact=partial(_tight_solution, _b), vectorized=True)
"""The problem that the paper's tables for B match: z' = sin(z²)."""

B_AS_PRINTED = Problem(_b_as_printed, (0, 1), 1, exact=partial(_tight_solution, _b_as_printed), vectorized=True)
"""Problem B as the paper prints it: z' = cos(z²)."""


def weierstrass(rho: float) -> Problem:
    """Return z' = W(t) z with W(t) = Σ 2^(−kϱ) cos(2^k π t), k = 0, …, 24: rough in t, with exponent ϱ.

    Examples
    --------
    >>> from randode import problems
    >>> problems.weierstrass(0.3)
    Problem(z' = W(t)z, t_span=(0, 1), y0=[1.], rho=0.3)
    """
    exact = partial(_weierstrass_solution, rho)
    return Problem(_weierstrass, (0, 1), 1, args=(rho,), exact=exact, rho=rho, vectorized=True)
