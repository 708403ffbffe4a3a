function command = pop_ploteffint(EEG)
% Show the intervals that pop_effint or `effint run` stored in the dataset.
if ~isfield(EEG.etc, 'effint')
    error('effint:input', 'There are no intervals yet; use Tools > Find effective intervals.');
end
ploteffectiveintervals(EEG, EEG.etc.effint);
command = 'ploteffectiveintervals(EEG, EEG.etc.effint);';
end
