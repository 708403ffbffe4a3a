import pytest

from validation import scripts

pytestmark = pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")


def failures(checks, count):
    checks = list(checks)
    assert len(checks) == count
    return [case for _, case, error, tolerance in checks if not error <= tolerance]


@pytest.mark.parametrize(("folder", "count"), [("scripts", 19), ("longer_scripts", 14)])
def test_translated_scripts_equal_eeglab(folder, count):
    assert failures(scripts.check_scripts(folder), count) == []


def test_translated_statements_equal_octave():
    assert failures(scripts.check_statements(), 312) == []
