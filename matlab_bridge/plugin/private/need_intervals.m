function need_intervals(EEG)
% Refuse a dataset that holds no result.
if ~isfield(EEG, 'etc') || ~isfield(EEG.etc, 'effint')
    error('effint:input', 'There are no intervals yet; use Tools > Find effective intervals.');
end
end
