"""Each noise stays in its class, and fills it. With f = 0, a path's slopes are the noise itself."""

import numpy as np
import pytest
from scipy import stats

from randode import Problem, problems, solve

DELTA = 0.1


def noise_over_limit(scheme, d, noise, paths=500):
    still = Problem(lambda t, y: 0 * y, (0, 1), np.arange(2, 2 + d), vectorized=True)
    y = solve(still, 10, scheme=scheme, delta=DELTA, noise=noise, paths=paths, rng=0).y
    size = np.abs(y).sum(axis=1, keepdims=True)
    limit = DELTA * {"EE": 1 + size[..., :-1], "IE": 1 + size[..., 1:], "RK": 1}[scheme]
    return 10 * np.diff(y) / limit


@pytest.mark.parametrize("d", [1, 3])
@pytest.mark.parametrize("scheme", ["EE", "IE", "RK"])
class TestClass:
    def test_uniform_noise(self, scheme, d):
        share = noise_over_limit(scheme, d, "uniform")
        assert np.abs(share).sum(axis=1).max() <= 1
        assert stats.kstest(d * share.ravel(), stats.uniform(-1, 2).cdf).pvalue > 1e-3
        now, later = share[..., :-1].ravel(), share[..., 1:].ravel()
        assert abs(np.corrcoef(now, later)[0, 1]) < 4 / np.sqrt(now.size)

    def test_bias_is_at_minus_the_limit(self, scheme, d):
        np.testing.assert_allclose(noise_over_limit(scheme, d, "bias", paths=2), -1 / d, rtol=1e-10)

    def test_a_readers_noise_is_multiplied_by_the_limit(self, scheme, d):
        share = noise_over_limit(scheme, d, lambda t, y, rng: 0.5 * np.sign(y) / d, paths=2)
        np.testing.assert_allclose(share, 0.5 / d, rtol=1e-10)


def test_both_stages_of_rk_get_their_own_draw():
    times = []

    def noise(t, y, rng):
        times.append(t[0])
        return 0 * y

    solve(problems.A, 2, delta=DELTA, noise=noise, rng=0)
    assert len(times) == 4
    assert 0 == times[0] < times[1] < 0.5 == times[2] < times[3] < 1


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        (lambda t, y, rng: 0.6 * np.ones_like(y), "1-norm 1.2"),
        (lambda t, y, rng: np.nan * y, "1-norm nan"),
        (lambda t, y, rng: 0.5, "shape of y"),
        ("gaussian", "'uniform', 'bias'"),
    ],
)
def test_noise_outside_the_class_raises(noise, message):
    with pytest.raises(ValueError, match=message):
        solve(Problem(lambda t, y: -y, (0, 1), [1, 1]), 3, delta=DELTA, noise=noise)


def test_the_start_moves_by_at_most_delta():
    pair = Problem(lambda t, y: -y, (0, 1), [1, 1])
    np.testing.assert_allclose(solve(pair, 2, delta=0.3, y0_shift=[0.1, -0.2]).y[:, 0], [1.1, 0.8])
    with pytest.raises(ValueError, match=r"y0_shift has 1-norm 0\.4"):
        solve(pair, 2, delta=0.3, y0_shift=[0.2, -0.2])


def test_noise_leaves_tau_as_it_was():
    np.testing.assert_allclose(*(solve(problems.A, 10, delta=delta, rng=0).y for delta in (0, 1e-9)), atol=1e-8)
