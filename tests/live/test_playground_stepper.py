"""Hold the coefficients of the reference's implicit step to Butcher's order conditions."""

import numpy as np
import pytest
from node import Node

ROUNDING = 1e-14


@pytest.fixture(scope="module")
def tableau():
    """The matrix, the times and the check's weights. The first stage is the step's start, and the last is its end."""
    with Node("calibration/steppers.js") as node:
        diagonal, times, stages, check = node.evaluate("[DIAGONAL, TIMES, STAGES, CHECK]")
    matrix = np.zeros((len(check), len(check)))
    for i, row in enumerate(stages, start=1):
        matrix[i, : i + 1] = [*row, diagonal]
    return matrix, np.array([0, *times]), np.array(check)


def order_of(weights, A, c):
    """The order up to which all conditions hold. It is at most 4, since no higher ones are listed."""
    conditions = [
        [(np.ones_like(c), 1)],
        [(c, 1 / 2)],
        [(c**2, 1 / 3), (A @ c, 1 / 6)],
        [(c**3, 1 / 4), (c * (A @ c), 1 / 8), (A @ c**2, 1 / 12), (A @ A @ c, 1 / 24)],
    ]
    holds = [all(abs(weights @ terms - value) < ROUNDING for terms, value in each) for each in conditions]
    return [*holds, False].index(False)


def test_each_stage_is_taken_at_its_own_time(tableau):
    matrix, times, _ = tableau
    np.testing.assert_allclose(matrix.sum(axis=1), times, rtol=0, atol=ROUNDING)


def test_the_step_has_order_four_and_its_check_order_three(tableau):
    matrix, times, check = tableau
    assert order_of(matrix[-1], matrix, times) == 4
    assert order_of(check, matrix, times) == 3
