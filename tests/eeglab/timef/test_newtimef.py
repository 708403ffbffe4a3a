import numpy as np
import pytest

from effint import InputError
from effint.eeglab import newtimef

QUIET = {"plotersp": "off", "plotitc": "off"}


def timef(noise, *pairs, **options):
    data = np.random.default_rng(noise).normal(size=(384, 40))
    return newtimef(data, 384, [-1500, 1492], 128, [3, 0.5], *pairs, **(QUIET | options))


def test_alpha_marks_its_share_of_noise_and_fdr_next_to_none():
    results = [timef(seed, alpha=0.05, baseboot=0, timesout=60) for seed in range(8)]
    assert 0.035 < np.mean([result.erspmask for result in results]) < 0.07
    assert 0.035 < np.mean([result.itcmask for result in results]) < 0.07
    assert timef(0, alpha=0.05, baseboot=0, mcorrect="fdr").erspmask.mean() < 0.005


def test_significance_is_seeded():
    one, same, other = (timef(0, alpha=0.05, seed=seed).erspboot for seed in (1, 1, 2))
    assert np.array_equal(one, same) and not np.array_equal(one, other)


def test_the_last_of_a_repeated_option_wins():
    assert len(timef(0, "timesout", 10, "TimesOut", 20).times) == 20


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        (("baselin", 0), "'baselin'.*'baseline'"),
        (("mtaper", 1), "'mtaper'"),
        (("scale",), "no value"),
        (("baseline", [5000, 6000]), "holds none"),
    ],
)
def test_bad_options_are_named(pairs, cause):
    with pytest.raises(InputError, match=cause):
        timef(0, *pairs)
