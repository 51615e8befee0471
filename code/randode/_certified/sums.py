"""Add up the kicks of all steps: ``eq-certified-radius``.

As written, its sums cost n² operations. The theorem needs only upper bounds on them, and these come from recursions.
They use ordinary floating point, so each step adds a bound on its own rounding.
"""

import math

import numpy as np

from .._checks import DOUBLE, Array, Tick
from .._paper import Run
from .kicks import Kicks
from .tracer.intervals import SIGNS, Enclosure

# Added to each bound, for products that underflow. It exceeds any number of them, and is itself a normal float.
UNDERFLOW = 1e-305


def enclose_error(run: Run, kicks: Kicks, eps: float, tick: Tick) -> Enclosure:
    """Return m ± r, with shape (n+1, d, 1). With probability 1 − ε it holds the error z − y at all knots.

    It goes over the steps twice, and reports each to `tick`.
    """
    n = run.n
    d = run.d
    slack = _rounding_of_one_step(d)
    C = math.sqrt(2 * (math.log(2 * n * d) - math.log(eps)))
    kicks = _with_large_kicks_as_rest(kicks, C)
    random_part = C * _spreads(kicks, slack, tick).sum(axis=1)  # C(σ + σ̃)

    abs_A = np.abs(kicks.A)
    Delta = kicks.Delta + slack * abs_A  # with the rounding of A·m and of A·carried, whose edges are within r
    c = kicks.c + slack * np.abs(kicks.b) + UNDERFLOW  # with the rounding of adding b
    m = np.zeros((n + 1, d, 1))
    r = np.zeros((n + 1, d, 1))
    r[0] = _first_error(run)

    # The terms with |Φ|. Multiplying a box by |A| in each step would turn a rotation into growth
    # (the wrapping effect). So `box` holds only the latest group of steps. The edges of a finished box become
    # columns of `carried`, which is multiplied by A itself.
    box = r[0]
    carried = np.zeros((d, 0))
    group = _steps_in_a_group(n)
    for j in range(n):
        if j % group == 0:
            carried = np.hstack([carried, box * np.eye(d)])
            box = np.zeros((d, 1))
        carried = kicks.A[j] @ carried
        old_error = np.abs(m[j]) + r[j]
        box = (abs_A[j] @ box + Delta[j] @ old_error + c[j]) * (1 + slack)
        m[j + 1] = kicks.A[j] @ m[j] + kicks.b[j]
        finished_boxes = np.abs(carried).sum(axis=1, keepdims=True)
        r[j + 1] = (random_part[j] + finished_boxes + box) * (1 + slack)
        tick(1)
    return Enclosure.of(m + r * SIGNS)


def _rounding_of_one_step(d: int) -> float:
    """Bound the rounding of one step of these recursions, relative to its terms.

    The longest sum, an entry of B·R·Bᵀ in `_spreads`, has d² terms. The 8 and the factor 4 leave room for the
    few other operations of a step.
    """
    return (d + 8) ** 2 * 4 * DOUBLE


def _steps_in_a_group(n: int) -> int:
    """About √n/4. The false growth within a group then fades as n grows, while `carried` gets only 4d√n columns."""
    return math.ceil(math.sqrt(n) / 4)


def _first_error(run: Run) -> Array:
    """Return r₀: δ for every start that the class allows, or this run's own shift if rounding made it larger."""
    shift = Enclosure.of(run.start) - run.problem.y0
    first: Array = np.maximum(run.delta, shift.size)[:, None]
    return first


def _with_large_kicks_as_rest(kicks: Kicks, C: float) -> Kicks:
    """Count U as a part of the rest on the few steps that hold most of its range, as at a jump.

    There the sure bound |U| ≤ 2u costs less than the share C·√d·u²/‖u‖₂ that the step has in C·σ̃.
    """
    d = kicks.u.shape[1]
    is_large = kicks.u * (C * math.sqrt(d) / 2) > np.hypot.reduce(kicks.u)
    return kicks._replace(u=np.where(is_large, 0, kicks.u), c=kicks.c + np.where(is_large, 2 * kicks.u, 0))


def _spreads(kicks: Kicks, slack: float, tick: Tick) -> Array:
    """Return σ and σ̃ after each step, with shape (n, 2, d, 1): the roots of the diagonals of Q ← A·Q·Aᵀ + S·Sᵀ.

    Q is kept as these roots and a matrix R of correlations, so that no square underflows or overflows.
    """
    n, d, _ = kicks.s.shape
    identity = np.eye(d)
    # For σ, S has the one column s/√3, since 1 − 2τ has the variance 1/3.
    S_of_sigma = kicks.s * identity[0] / math.sqrt(3)
    # The entries of U may depend on each other in any way. By Cauchy–Schwarz, a diagonal of d·u² allows for that.
    S_of_sigma_tilde = kicks.u * identity * math.sqrt(d)
    sources = np.stack([S_of_sigma, S_of_sigma_tilde], axis=1)
    source_sizes = np.abs(sources).sum(axis=3, keepdims=True) + UNDERFLOW
    rounding = slack * identity

    spreads = np.empty((n, 2, d, 1))
    spread = np.zeros((2, d, 1))
    R = identity
    for j in range(n):
        B = kicks.A[j] * spread.mT  # so A·Q·Aᵀ = B·R·Bᵀ
        row_size = np.abs(B).sum(axis=2, keepdims=True) + source_sizes[j]  # so no entry of Q exceeds 1
        B = B / row_size
        S = sources[j] / row_size
        Q = B @ R @ B.mT + S @ S.mT + rounding
        root = np.sqrt(Q.diagonal(axis1=1, axis2=2))[:, :, None]
        R = Q / (root * root.mT)
        spread = row_size * root
        spreads[j] = spread
        tick(1)
    return spreads
