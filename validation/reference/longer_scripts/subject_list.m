subjects = [1 2 4];
groups = {'control'; 'patient'; 'control'};
bad_channels = {[], 2, [1 3]};
info = struct('id', {}, 'group', {}, 'left', {});
failed = {};
tic
for s = 1:length(subjects)
    id = sprintf('sub-%03d', subjects(s));
    try
        if subjects(s) == 2
            EEG = pop_loadset([id '.set']);
        else
            EEG = pop_loadset('continuous.set');
        end
    catch err
        disp(['Skipping ' id]);
        failed{end+1} = id; %#ok<SAGROW>
        continue;
    end
    if ~isempty(bad_channels{s})
        EEG = pop_select(EEG, 'nochannel', bad_channels{s});
    end
    info(end+1) = struct('id', id, 'group', groups{s}, 'left', EEG.nbchan);
    if ~exist('total', 'var'), total = 0; end
    total = total + EEG.xmax;
end
elapsed = toc;
disp(['Done in ' num2str(elapsed) ' s']);
number = sscanf(id, 'sub-%d');
[prefix, rest] = strtok(id, '-');
controls = {info(strcmp({info.group}, 'control')).id};
rows = sortrows([[info.left]' subjects([1 3])']);
EEG = pop_select(EEG, 'time', [0 1]);
clear err elapsed
