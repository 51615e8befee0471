"""Randomized ODE solvers under inexact information, and their confidence bands.

The public interface is the names below, and the modules `plots` and `widgets`, which are imported
on their own because they load matplotlib. Whatever starts with an underscore may change.
"""

from . import bounds, ivp, problems, schemes
from ._bands import confidence_band
from ._checks import BandWarning, SolverError
from ._errors import Errors, sample_errors
from ._estimate import Estimate
from ._limit import LimitLaw, limit_law
from ._problem import Bounds, Problem
from ._region import Band
from ._solver import Solution, solve
from ._steps import steps_for
from ._tails import tail_probability
from .schemes import Scheme

__all__ = [
    "Band",
    "BandWarning",
    "Bounds",
    "Errors",
    "Estimate",
    "LimitLaw",
    "Problem",
    "Scheme",
    "Solution",
    "SolverError",
    "bounds",
    "confidence_band",
    "ivp",
    "limit_law",
    "problems",
    "sample_errors",
    "schemes",
    "solve",
    "steps_for",
    "tail_probability",
]
