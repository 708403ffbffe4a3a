"""EEGLAB's and the 2015 plugin's functions: 1-based, milliseconds, MATLAB's axis order."""

from effint._support.lazy import lazy_exports

_MODULES = {
    ".datasets.files": "pop_loadset pop_saveset",
    ".datasets.importing": "pop_biosig pop_loadbv pop_fileio",
    ".datasets.editing": "pop_editset",
    ".datasets.locations": "pop_chanedit",
    ".datasets.workspace": "eeg_checkset eeg_store eeg_retrieve pop_newset pop_delset",
    ".datasets.filtering": "pop_eegfiltnew pop_resample pop_rmbase",
    ".datasets.spatial": "pop_reref pop_interp pop_subcomp",
    ".datasets.selection": "pop_select eeg_eegrej pop_mergeset",
    ".datasets.rejection": "pop_rejepoch pop_eegthresh eeg_rejsuperpose",
    ".datasets.events": "pop_selectevent",
    ".datasets.epochs": "pop_epoch",
    ".datasets.ica": "pop_runica",
    ".datasets.values": "eeg_getdatact eeg_getepochevent",
    ".datasets.latencies": "eeg_lat2point eeg_point2lat",
    ".datasets.event_values": "pop_editeventvals",
    ".datasets.comments": "pop_comments",
    ".datasets.lookups": "eeg_chaninds eeg_decodechan eeg_eventtypes eeg_getica",
    ".datasets.creation": "eeg_emptyset pop_importdata",
    ".datasets.regular_epochs": "eeg_regepochs",
    ".datasets.outliers": "pop_jointprob pop_rejkurt pop_rejchan",
    ".false_discovery": "fdr",
    ".plugin.helpers": "getintervals getalleventtypes getallchannelnames",
    ".timef.ersp": "newtimef",
    ".timef.single_trials": "timefreq",
    ".timef.cross": "newcrossf",
    ".timef.of_datasets": "pop_newtimef pop_newcrossf",
    ".views.spectra": "spectopo pop_spectopo",
    ".views.images": "erpimage pop_erpimage",
    ".views.scalp_maps": "topoplot pop_topoplot",
    ".plugin.search": "calcnegentropy effectiveinterval effectiveinterval2 calceffectiveintervals "
    "calceffectiveintervals_ersp_mean calceffectiveintervals_ersp_max "
    "calceffectiveintervals_ersp_union calceffectiveintervals_ampl "
    "lazorenko_calceffectiveintervals",
    ".plugin.mean_interval": "get_mean_effint_for_component effint_newtimef effint_newtimef_full",
    ".plugin.scrolling": "ploteffectiveintervals",
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _MODULES)
