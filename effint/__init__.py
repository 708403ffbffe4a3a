"""Effective intervals of brain activity, for EEGLAB users."""

from effint._lazy import lazy_exports
from effint._version import __version__ as __version__

_MODULES = {
    "": "eeglab companions",
    ".errors": "InputError EffintWarning",
    ".pipeline": "find_intervals",
    ".intervals.find": "find_intervals_array",
    ".intervals.result": "Intervals",
    ".results": "DatasetIntervals",
    ".storage.record": "read_intervals write_intervals",
    ".storage.companions": "read_companion",
    ".recordings": "load_recording",
    ".timefreq.trial_ersp": "trial_ersp",
    ".aligned": "interval_ersp",
    ".compare": "compare_export",
    ".study": "run_study",
    ".quality": "interval_quality",
    ".features": "IntervalFeatures",
    ".plots.rasters": "plot_intervals",
    "matlab_bridge.mne_import": "from_mne",
    "matlab_bridge.mne_export": "to_mne to_mne_ica",
    ".eeglab.mean_interval": "effint_newtimef_full",
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _MODULES)
