"""Effective intervals of brain activity, for EEGLAB users."""

from effint._support.lazy import lazy_exports
from effint._support.version import __version__ as __version__

_MODULES = {
    "": "eeglab companions",
    ".errors": "InputError EffintWarning",
    ".pipeline": "find_intervals",
    ".intervals.find": "find_intervals_array",
    ".intervals.result": "Intervals",
    ".recordings.dataset_intervals": "DatasetIntervals",
    ".storage.record": "read_intervals write_intervals",
    ".storage.companions": "read_companion",
    ".recordings.loading": "load_recording",
    ".recordings.eegprep": "to_eegprep",
    ".timefreq.trial_ersp": "trial_ersp",
    ".analysis.aligned": "interval_ersp",
    ".eeglab.compare": "compare_export",
    ".studies.convert": "run_study",
    ".analysis.quality": "interval_quality",
    ".analysis.features": "IntervalFeatures",
    ".analysis.contrasts.api": "contrast_intervals",
    ".analysis.contrasts.sentences": "contrast_sentences",
    ".analysis.detection": "detect_events",
    ".analysis.detected_events": "DetectedEvents",
    ".plots.marked_signals": "plot_events",
    ".plots.rasters": "plot_intervals",
    "matlab_bridge.interop.mne_import": "from_mne",
    "matlab_bridge.interop.mne_export": "to_mne to_mne_ica",
    ".eeglab.plugin.mean_interval": "effint_newtimef_full",
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _MODULES)
