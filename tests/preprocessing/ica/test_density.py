import numpy as np
import pytest
from picard import picard

from effint.preprocessing.ica.density import LogCosh


@pytest.mark.parametrize("length", [5, 64, 1001])
def test_the_loss_is_the_mean_log_cosh(length):
    source = np.random.default_rng(0).laplace(size=length)
    source[:3] = 0, 900, -900
    expected = np.logaddexp(source, -source).mean()
    assert LogCosh(1).log_lik(source) == pytest.approx(expected, rel=1e-14)


def test_derivatives_do_not_come_from_a_step_that_was_only_tried():
    tried, taken = np.random.default_rng(0).normal(size=(2, 3, 50))
    density = LogCosh(3)
    for source in tried:
        density.log_lik(source)
    fresh = LogCosh(3).score_and_der(taken)
    np.testing.assert_array_equal(density.score_and_der(taken), fresh)


def test_the_first_derivative_is_tanh_to_within_rounding():
    sources = np.append(np.linspace(-25, 25, 10001), [1e-300, 900, -900])[None]
    scores = LogCosh(1).score_and_der(sources)[0]
    np.testing.assert_allclose(scores, np.tanh(sources), rtol=0, atol=5e-16)


def test_components_are_those_of_picards_own_density():
    rng = np.random.default_rng(0)
    sources = np.vstack([rng.laplace(size=(3, 2001)), rng.uniform(-1, 1, (2, 2001))])
    mixed = rng.normal(size=(5, 5)) @ sources
    own = picard(mixed, fun=LogCosh(5), check_fun=False, random_state=0, tol=1e-6)[1]
    np.testing.assert_allclose(own, picard(mixed, random_state=0, tol=1e-6)[1], rtol=0, atol=1e-12)
