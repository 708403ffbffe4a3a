"""Bursts and pauses of a rhythm in each signal alone, with p-values.

One trial is too noisy to show what a response looks like, but all trials together are not. So the
method first learns a signal's response from all of them, and then asks of each trial: how much
likelier are these samples if that response fills this interval, than if all is baseline?

For each signal, `search` goes through these modules in turn:

1. `bands` takes the trials' spectra once, from which any band comes on a coarse clock.
2. `screening` finds the bands whose amplitude differs from the baseline's.
3. `responses` turns a band into a sequence in which the response is a plateau in noise, and
   `ratios` measures that noise.
4. `matching` gives every interval of the `grid`, in every trial, its likelihood ratio.
5. `timing` learns from those ratios when responses come and how long they last, and averages them
   into one score for a trial.
6. `fitting` repeats 4 and 5 with other sizes and shapes, and keeps what explains the trials best.
7. `overlap` picks each trial's interval, and `nulls` turns its score into a p-value.
8. `reliability` says how far the signal's timing can be trusted.

A constant's comment says what it is for. Unless it also derives the value, that is a choice, and
``python -m validation.accuracy`` shows what another would do.

Pickled `IntervalFeatures` name SignalModel, Response, Candidate, Noise, Shape, Timing and Null by
their modules, so these keep their places and their fields.
"""
