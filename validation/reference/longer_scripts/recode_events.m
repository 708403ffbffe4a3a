EEG = pop_loadset('continuous.set');
% numbers become names
for i = 1:length(EEG.event)
    switch EEG.event(i).type
        case 1
            EEG.event(i).type = 'standard';
        case {2, 3}
            EEG.event(i).type = 'deviant';
        otherwise
            EEG.event(i).type = num2str(EEG.event(i).type);
    end
    EEG.event(i).latency = EEG.event(i).latency + round(0.02 * EEG.srate);
end
n = length(EEG.event);
for i = 2:n
    if strcmp(EEG.event(i).type, 'deviant') && strcmp(EEG.event(i-1).type, 'standard')
        EEG.event(end+1) = EEG.event(i);
        EEG.event(end).type = 'cue';
        EEG.event(end).latency = EEG.event(i).latency - 25;
    end
end
EEG = eeg_checkset(EEG, 'eventconsistency');
is_cue = strcmp({EEG.event.type}, 'cue');
[EEG.event(is_cue).type] = deal('warning');
shifted = num2cell([EEG.event.latency] + 1);
[EEG.event.latency] = shifted{:};
EEG.event(1) = [];
EEG = pop_editeventvals(EEG, 'changefield', {2 'type' 'first'}, 'delete', 3);
[names, ~, which_name] = unique({EEG.event.type});
counts = accumarray(which_name(:), 1)';
isi = diff([EEG.event.latency]) / EEG.srate;
clear which_name
