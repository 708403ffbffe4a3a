"""EEGLAB's and the 2015 plugin's functions: 1-based, milliseconds, MATLAB's axis order."""

from effint._support.lazy import lazy_exports

_MODULES = {
    ".datasets": "pop_loadset pop_saveset getintervals getalleventtypes getallchannelnames",
    ".preprocessing": "pop_epoch pop_runica",
    ".timef.ersp": "newtimef",
    ".timef.single_trials": "timefreq",
    ".timef.cross": "newcrossf",
    ".timef.of_datasets": "pop_newtimef pop_newcrossf",
    ".plugin.search": "calcnegentropy effectiveinterval effectiveinterval2 calceffectiveintervals "
    "calceffectiveintervals_ersp_mean calceffectiveintervals_ersp_max "
    "calceffectiveintervals_ersp_union calceffectiveintervals_ampl "
    "lazorenko_calceffectiveintervals",
    ".plugin.mean_interval": "get_mean_effint_for_component effint_newtimef effint_newtimef_full",
    ".plugin.scrolling": "ploteffectiveintervals",
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _MODULES)
