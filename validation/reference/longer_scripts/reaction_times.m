EEG = pop_loadset('epoched.set');
rt = nan(1, EEG.trials);
for t = 1:EEG.trials
    types = EEG.epoch(t).eventtype;
    lats = EEG.epoch(t).eventlatency;
    if iscell(lats), lats = cell2mat(lats); end
    hit = find(strncmp(types, 'R', 1) & lats > 0, 1);
    if isempty(hit)
        continue
    end
    rt(t) = lats(hit);
end
codes = cellfun(@(s) str2double(regexp(s, '\d+', 'match', 'once')), {EEG.event.type});
is_stimulus = ~cellfun(@isempty, regexp({EEG.event.type}, '^S'));
in_ms = eeg_point2lat([EEG.event.latency], [EEG.event.epoch], EEG.srate, [EEG.xmin EEG.xmax]*1000, 1E-3);
middle = median(rt(~isnan(rt)));
fast = rt <= middle;
k = 0;
while true
    k = k + 1;
    if k >= numel(rt) || fast(k), break; end
end
EEG = pop_select(EEG, 'trial', find(fast), 'time', [-0.02 0.02]);
clear types
