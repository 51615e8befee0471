# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
"""The compiled loop. Paths are the inner loop, so that one instruction moves several of them."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from . import newton  # noqa: F401 (it teaches Numba the implicit step)
from .vectors import bind, inlined, load, norm, store

TILE = 256  # paths that march together: few enough to stay in the first-level cache


def layout(d):
    """Where the parts of a tile begin in one flat array, and its size. τ comes first.

    Each part is a row of TILE numbers, or d such rows. Fixed offsets show the compiler that none overlap.
    """
    noise, knot_noise, new, old, worst = (TILE * (1 + k * d) for k in range(5))
    return noise, knot_noise, new, old, worst, worst + TILE


@njit(nogil=True)
def draw(streams, tile, out, count):
    """Fill `out` with one uniform number from each of a tile's first `count` xoroshiro128+ streams."""
    u = np.uint64
    for i in range(count):
        a, b = streams[tile, 0, i], streams[tile, 1, i]
        out[i] = u((a + b) >> u(12) | u(0x3FF << 52)).view(np.float64) - 1  # 52 bits under the exponent of 1.0
        b ^= a
        streams[tile, 0, i] = (a << u(24) | a >> u(40)) ^ b ^ b << u(16)
        streams[tile, 1, i] = b << u(37) | b >> u(27)


@lru_cache(maxsize=64)
def build(rhs, scheme, d):
    """Compile one scheme's step around one f. All else is an argument, and costs no new compilation."""
    step, relative = inlined(scheme.step), scheme.relative_noise
    noise, knot_noise, new, old, worst, _ = layout(d)

    @inlined
    def f_tilde(data, t, y):
        (earliest, latest, lowest, spread), knot, at_knot, later = data
        error = (later if relative or t != knot else at_knot) * spread + lowest
        return rhs(min(max(t, earliest), latest), y) + (error * (1 + norm(y)) if relative else error)

    @njit(nogil=True, error_model="numpy")
    def advance(first, last, knots, h, limits, start, z, parts, streams, draws, work, errors):
        """Do moves `first` to `last`, where move number tile·n + j is step j of that tile.

        Return `last`, or the move on which a path was lost.
        """
        for move in range(first, last):
            tile, j = divmod(move, knots.size - 1)
            width, t = min(TILE, errors.size - tile * TILE), knots[j]
            if j == 0:
                y = load(start, 0, 1, d)
                for i in range(width):
                    store(work, new + i, TILE, y)
                    work[worst + i] = norm(load(z, 0, 1, d) - y)
            draw(streams, tile, work, draws)
            goal, lost = load(z, (j + 1) * parts * d, 1, d), 0
            for i in range(width):
                f = bind(f_tilde, (limits, t, load(work, knot_noise + i, TILE, d), load(work, noise + i, TILE, d)))
                y = load(work, new + i, TILE, d)
                store(work, old + i, TILE, y)
                y = step(f, t, y, h, work[i])
                store(work, new + i, TILE, y)
                distance = norm(goal - y)
                work[worst + i] = max(work[worst + i], distance)
                lost += not distance < math.inf
            if lost:
                return move
            for part in range(1, parts):
                goal, s = load(z, (j * parts + part) * d, 1, d), part / parts
                for i in range(width):
                    y = load(work, old + i, TILE, d)
                    between = y + s * (load(work, new + i, TILE, d) - y)
                    work[worst + i] = max(work[worst + i], norm(goal - between))
            if j == knots.size - 2:
                for i in range(width):
                    errors[tile * TILE + i] = work[worst + i]
        return last

    return advance
