import pytest

from validation import scripts

pytestmark = pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")


def test_translated_scripts_equal_eeglab():
    checks = list(scripts.check_scripts())
    assert len(checks) == 19
    assert [case for _, case, error, tolerance in checks if not error <= tolerance] == []
