"""Independent components of one or more datasets, stored as EEGLAB stores them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from effint._support.blas import one_blas_thread
from effint._support.numbers import FloatArray, IntArray
from effint.errors import EffintWarning, InputError
from effint.preprocessing.ica.solvers import SOLVERS
from effint.preprocessing.ica.unmix import unmix
from effint.recordings.ica_samples import brain_channels, gather_training_data, has_numbers
from effint.recordings.marks import bad_channels
from matlab_bridge import Dataset

__all__ = ["ALGORITHMS", "IcaFit", "apply_ica", "fit_ica"]

ALGORITHMS = tuple(SOLVERS)


@dataclass(frozen=True, eq=False)
class IcaFit:
    """A decomposition: the activations are ``weights @ sphere @ data[channels]``.

    Attributes
    ----------
    weights : ndarray, shape (components, channels)
        Rows in order of falling variance.
    sphere : ndarray, shape (channels, channels)
        The identity; the whitening is part of `weights`.
    winv : ndarray, shape (channels, components)
        Scalp maps, each with an RMS of 1 and a positive peak, so activations are in µV.
    channels : ndarray, shape (channels,)
        The dataset's channels that were decomposed, 0-based.
    labels : tuple of str
        Their labels.
    algorithm, seed
        As given to `fit_ica`.
    converged : bool
    iterations : int
    """

    weights: FloatArray
    sphere: FloatArray
    winv: FloatArray
    channels: IntArray
    labels: tuple[str, ...]
    algorithm: str
    seed: int
    converged: bool
    iterations: int


def fit_ica(
    datasets: Dataset | Sequence[Dataset],
    *,
    algorithm: str = "picard",
    seed: int = 0,
    channels: ArrayLike | None = None,
    n_components: int | None = None,
    highpass: float | None = 1.0,
    max_iter: int | None = None,
    tol: float | None = None,
    skip_marked: bool = False,
) -> IcaFit:
    """Find independent components. The datasets are not changed.

    Parameters
    ----------
    datasets : Dataset or sequence of Dataset
        Several datasets must have the same channels, and share one decomposition.
    algorithm : {"picard", "fastica", "infomax"}
        Infomax is the extended one. All three find sub- and super-Gaussian sources.
    seed : int
        The same data and seed give the same components, whatever the number of threads.
    channels : array of int, optional
        0-based. By default, all whose type is not EOG, ECG or trigger.
    n_components : int, optional
        Reduce the data to at most this many principal components first. By default, its rank.
    highpass : float or None
        Cut-off in Hz for the copy of continuous data that is fitted. Epochs lose their mean.
    max_iter, tol : optional
        When the algorithm stops. The defaults depend on the algorithm.
    skip_marked : bool
        Learn nothing from bad stretches and rejected epochs, and by default leave out bad channels.

    Warns
    -----
    EffintWarning
        If the algorithm does not converge, or a channel is left out for holding only NaN.
    """
    group = [datasets] if isinstance(datasets, Dataset) else list(datasets)
    _check_settings(algorithm, seed, n_components, max_iter, tol)
    _check_datasets(group, highpass)
    chosen = _choose_channels(group, channels, skip_marked)
    solver = SOLVERS[algorithm]
    tol = solver.tol if tol is None else tol

    # BLAS sums in an order that depends on its thread count, and ICA amplifies the last digit.
    # The limit reaches only libraries that are loaded, and SciPy brings a BLAS of its own.
    import scipy.linalg  # noqa: F401

    with one_blas_thread():
        weights, winv, iterations, reached = unmix(
            gather_training_data(group, chosen, highpass, seed, skip_marked),
            solver,
            seed=int(seed),
            n_components=n_components,
            max_iter=max_iter or solver.max_iter,
            tol=tol,
        )

    converged = reached < tol
    if not converged:
        warnings.warn(
            f"ICA ({algorithm}) did not converge in {iterations} iterations: the "
            f"{solver.criterion} reached {reached:.3g}, and the tolerance is {tol:.3g}. Some "
            "components may be mixtures; remove artefacts, or try another seed or algorithm.",
            EffintWarning,
            stacklevel=2,
        )
    labels = _labels(group[0], chosen)
    sphere = np.eye(len(chosen))
    return IcaFit(weights, sphere, winv, chosen, labels, algorithm, seed, converged, iterations)


def apply_ica(dataset: Dataset, fit: IcaFit) -> Dataset:
    """Return a copy of `dataset` that holds the decomposition, in place of any that it had."""
    if fit.channels.max() >= dataset.nbchan:
        raise InputError(
            f"The ICA uses channel {fit.channels.max() + 1}, but {_name(dataset)} has only "
            f"{dataset.nbchan} channels."
        )
    _check_labels(fit.labels, "the ICA", _labels(dataset, fit.channels), _name(dataset))
    result = dataset.copy()
    result.set_ica(fit.weights, fit.sphere, fit.winv, fit.channels)
    state = "converged" if fit.converged else "not converged"
    result.add_history(
        f"% effint: ICA by {fit.algorithm}, seed {fit.seed}, {len(fit.weights)} components of "
        f"{len(fit.channels)} channels, {state} after {fit.iterations} iterations"
    )
    return result


def _choose_channels(
    group: list[Dataset], channels: ArrayLike | None, skip_marked: bool
) -> IntArray:
    first = group[0]
    if channels is None:
        chosen = np.arange(first.nbchan)
        for dataset in group:
            chosen = np.intersect1d(chosen, brain_channels(dataset))
            if skip_marked:
                chosen = chosen[~np.isin(chosen, list(bad_channels(dataset)))]
        if not chosen.size:
            raise InputError(
                "ICA has no channel to work on: every channel's type is EOG, ECG or trigger"
                f"{', or it is marked as bad' * skip_marked}. "
                "Correct the types, or analyse the channels themselves."
            )
    else:
        chosen = np.ravel(channels)
        known = np.intersect1d(chosen, np.arange(first.nbchan))
        if chosen.dtype.kind not in "iu" or not 0 < known.size == chosen.size:
            raise InputError(
                f"ICA channels must be different whole numbers from 0 to {first.nbchan - 1}, "
                f"not {chosen.tolist()}."
            )
    usable = np.all([has_numbers(dataset, chosen) for dataset in group], axis=0)
    if not usable.any():
        raise InputError("ICA needs numbers, but every channel holds only NaN.")
    if not usable.all():
        names = ", ".join(first.channel_labels[i] or str(i + 1) for i in chosen[~usable])
        warnings.warn(
            f"ICA leaves out channels that hold only NaN: {names}.", EffintWarning, stacklevel=3
        )
    return chosen[usable].astype(np.int64)


def _check_settings(
    algorithm: str, seed: int, n_components: int | None, max_iter: int | None, tol: float | None
) -> None:
    if algorithm not in ALGORITHMS:
        raise InputError(f"Unknown ICA algorithm {algorithm!r}; use {', '.join(ALGORITHMS)}.")
    if not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}.")
    for name, count in (("n_components", n_components), ("max_iter", max_iter)):
        if count is not None and (not isinstance(count, Integral) or count < 1):
            raise InputError(f"{name} must be a whole number of at least 1, not {count!r}.")
    if tol is not None and not tol > 0:
        raise InputError(f"The ICA tolerance must be above 0, not {tol!r}.")


def _check_datasets(group: list[Dataset], highpass: float | None) -> None:
    if not group:
        raise InputError("ICA needs at least one dataset.")
    first = group[0]
    for dataset in group:
        if not isinstance(dataset, Dataset):
            raise InputError(
                f"ICA needs datasets, not {type(dataset).__name__}; read it with load_recording."
            )
        if dataset.nbchan != first.nbchan:
            raise InputError(
                f"Datasets that share an ICA need the same channels, but {_name(first)} has "
                f"{first.nbchan} and {_name(dataset)} has {dataset.nbchan}."
            )
        _check_labels(first.channel_labels, _name(first), dataset.channel_labels, _name(dataset))
        if highpass and not dataset.is_epoched and not 0 < highpass < dataset.srate / 2:
            raise InputError(
                f"The high-pass for ICA, {highpass:g} Hz, must lie between 0 and half the "
                f"sampling rate of {_name(dataset)}, {dataset.srate / 2:g} Hz."
            )


def _check_labels(ours: Sequence[str], our_name: str, theirs: Sequence[str], name: str) -> None:
    for our, their in zip(ours, theirs, strict=True):
        if our and their and our.strip().lower() != their.strip().lower():
            raise InputError(
                f"One ICA needs the same channels in the same order, but {name} has {their!r} "
                f"where {our_name} has {our!r}."
            )


def _labels(dataset: Dataset, channels: IntArray) -> tuple[str, ...]:
    labels = dataset.channel_labels
    return tuple(labels[channel] for channel in channels)


def _name(dataset: Dataset) -> str:
    return dataset.path.name if dataset.path else f"dataset {dataset.setname!r}"
