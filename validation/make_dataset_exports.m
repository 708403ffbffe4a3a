function make_dataset_exports(file, count, seed)
% Run EEGLAB's dataset and preprocessing functions on small synthetic datasets, and save the results.
%
%   make_dataset_exports('validation/reference/datasets.mat', 0, 1)
%
% EEGLAB, firfilt, dipfit, bva-io, Biosig and FieldTrip's fileio must be on the path; Octave also
% needs its signal package. With a `count`, that many random chains of calls take the place of the
% fixed list; those that EEGLAB refuses are left out. `python -m validation.datasets FILE` checks it.
%
% A case is an input's name and its steps, each {function, arguments after EEG}. The argument
% '@name' stands for that input, and '@name.field' for its field. The input 'reference_epoched' is
% reference/epoched.set, and so on. The readers, and a step that starts with '@ALLEEG', get only the
% arguments that they list. The files that they read are saved too.

rand('state', seed);
randn('state', seed);
[start, scratch] = deal(pwd, tempname);
mkdir(scratch);
copyfile(fullfile(fileparts(mfilename('fullpath')), 'reference', '*.set'), scratch);
inputs = make_inputs();
cd(scratch);
write_sample_files(inputs.continuous);
files = {};
for entry = [dir('rec.*'); dir('cap.*'); dir('landmarks.*')]'
    handle = fopen(entry.name);
    files{end + 1} = struct('name', entry.name, 'bytes', fread(handle, Inf, '*uint8'));
    fclose(handle);
end
known = inputs;
evalc('known.reference_continuous = pop_loadset(''continuous.set'');');
evalc('known.reference_epoched = pop_loadset(''epoched.set'');');
cases = {};
if count == 0
    list = [fixed_cases(), file_cases(), rescaling_cases()];
    for n = 1:numel(list)
        try
            cases{end + 1} = run_case(known, list{n}{1}, list{n}(2:end), 0);
        catch problem
            fprintf(2, 'EEGLAB refuses case %d (%s): %s\n', n, list{n}{end}{1}, problem.message);
        end
    end
end
while numel(cases) < count
    try
        cases{end + 1} = run_case(known, pick(fieldnames(known)), {}, randi(3));
    end
end
cd(start);
save(file, 'inputs', 'files', 'cases', '-v7');
end

function c = run_case(known, name, steps, random_steps)
[EEG, known.ALLEEG] = deal(known.(name), []);
for n = 1:numel(steps) + random_steps
    if n > numel(steps)
        steps{n} = random_step(EEG, name);
    end
    [call, known.EEG, second] = deal(steps{n}{1}, EEG, []);
    args = cellfun(@(arg) resolve(arg, known), steps{n}(2:end), 'UniformOutput', false);
    is_reader = any(strcmp(call, {'pop_loadset' 'pop_biosig' 'pop_loadbv' 'pop_fileio'}));
    if ~is_reader && ~any(strcmp(steps{n}, '@ALLEEG'))
        args = [{EEG}, args];
    end
    switch call
        case {'pop_epoch' 'pop_selectevent' 'pop_eegthresh' 'eeg_getdatact' 'eeg_getepochevent'}
            evalc('[EEG, second] = feval(call, args{:});');
        case {'eeg_store' 'pop_newset'}
            evalc('[known.ALLEEG, EEG, second] = feval(call, args{:});');
        otherwise
            evalc('EEG = feval(call, args{:});');
    end
end
if isstruct(EEG)
    EEG.data = fingerprint(EEG.data);
    EEG.times = EEG.times([1 end]);
    EEG.chaninfo.filename = '';
    unused = {'icaact' 'stats' 'etc' 'history' 'eventdescription' 'comments' 'filepath' 'urchanlocs'};
    EEG = rmfield(EEG, intersect(fieldnames(EEG), unused));
elseif strcmp(call, 'eeg_getdatact')
    EEG = fingerprint(EEG);
end
c = struct('input', name, 'steps', {steps}, 'first', EEG, 'second', {second});
end

function value = resolve(value, known)
if ischar(value) && strncmp(value, '@', 1)
    path = strsplit(value(2:end), '.');
    value = getfield(known, path{:});
end
end

function print = fingerprint(data)
% Three weighted sums for each signal depend on every sample, and keep the file small.
rows = double(data(:, :));
n = (1:size(rows, 2))';
print = struct('size', size(data), 'rms', sqrt(mean(rows(:) .^ 2)), ...
               'sums', rows * cos(n .^ 2 * [0.1 0.37 0.71]) / sqrt(numel(n)));
end

function inputs = make_inputs()
words = {'S  1' 'S  2' 'resp'};
inputs.continuous = recording(100, 1200, words, 'boundary', 1:8, 8);
inputs.numeric = recording(128, 1400, {1 2 12}, -99, 1:7, 7);
inputs.uneven = recording(173.61, 1900, words, [], [1:3 5:8], 5);
evalc('inputs.epoched = pop_epoch(inputs.continuous, words(1:2), [-0.3 0.7]);');
evalc('inputs.epoched_numeric = pop_epoch(inputs.numeric, {1 2}, [-0.2 0.5]);');
evalc('inputs.epoched_uneven = pop_epoch(inputs.uneven, words(1:2), [-0.25 0.6]);');
EEG = eeg_emptyset();
EEG.srate = 250;
EEG.data = single(10 * randn(3, 1500));
evalc('inputs.bare = eeg_checkset(EEG);');
end

function EEG = recording(srate, pnts, types, boundary, ica_channels, components)
EEG = eeg_emptyset();
EEG.setname = 'synthetic';
EEG.srate = srate;
EEG.data = single(10 * randn(8, pnts) + 20 * randn(8, 1) + cumsum(randn(8, pnts), 2));
EEG.chanlocs = struct('labels', {'Fz' 'C3' 'Cz' 'C4' 'Pz' 'O1' 'M2' 'VEOG'}, ...
    'type', [repmat({'EEG'}, 1, 7) {'EOG'}], 'theta', {0 -90 0 90 180 -162 110 20}, ...
    'radius', {0.25 0.27 0 0.27 0.25 0.51 0.62 0.6});
EEG.chanlocs = convertlocs(EEG.chanlocs, 'topo2all');
for n = 1:8
    EEG.chanlocs(n).urchan = n;
end
EEG.urchanlocs = EEG.chanlocs;
for n = 1:16
    EEG.event(n).type = types{pick({mod(n, 3) + 1, mod(n, 3) + 1, 3})};
    EEG.event(n).latency = round((n - rand / 2) * pnts / 16.5) + pick({0 0 0.3 0.75});
    EEG.event(n).duration = pick({0 1 20});
    EEG.event(n).rt = pick({[], 300, 450, 520.5});
    EEG.event(n).side = pick({'left' 'right'});
end
for latency = round(pnts * [0.31 0.74]) * ~isempty(boundary)
    if latency
        EEG.event(end + 1) = struct('type', boundary, 'latency', latency + 0.5, 'duration', 35, 'rt', [], 'side', '');
    end
end
EEG.icachansind = ica_channels;
EEG.icaweights = randn(components, numel(ica_channels));
EEG.icasphere = eye(numel(ica_channels)) + 0.1 * randn(numel(ica_channels));
evalc('EEG = eeg_checkset(eeg_checkset(EEG, ''eventconsistency''), ''makeur'');');
end

function list = fixed_cases()
list = {};
% Each of these runs on continuous and on epoched data.
both = {
    {'pop_eegfiltnew' 'locutoff' 2 'hicutoff' 30}, {'pop_eegfiltnew' [] 20}, {'pop_eegfiltnew' 18 24 [] 1 [] 0}, ...
    {'pop_eegfiltnew' 'locutoff' 8 'filtorder' 60 'minphase' 1}, {'pop_eegfiltnew' 'hicutoff' 25 'channels' {'Cz' 'Pz'}}, ...
    {'pop_resample' 64}, {'pop_resample' 250 0.8 0.4}, ...
    {'pop_reref' []}, {'pop_reref' [2 7]}, {'pop_reref' 'Cz' 'keepref' 'on'}, {'pop_reref' [] 'exclude' 8}, ...
    {'pop_rmbase' [] []}, {'pop_interp' [2 5] 'spherical'}, {'pop_subcomp' [1 3] 0}, {'pop_subcomp' [2 4] 0 1}, ...
    {'pop_select' 'channel' {'Pz' 'Fz' 'VEOG'}}, {'pop_select' 'rmchantype' 'EOG'}, {'pop_select' 'point' [11 80]}, ...
    {'pop_selectevent' 'side' 'left' 'deleteevents' 'on'}, {'pop_selectevent' 'rt' '400<=600' 'renametype' 'slow' 'oldtypefield' 'was'}, ...
    {'pop_selectevent' 'omitevent' 1:4 'select' 'inverse' 'deleteevents' 'on'}, ...
    {'pop_editset' 'setname' 'new' 'subject' 'S03' 'condition' 'go' 'session' 2}, {'pop_editset' 'icaweights' []}, ...
    {'pop_chanedit' 'changefield' {2 'labels' 'FC3'} 'settype' {'6:7' 'MISC'}}, ...
    {'eeg_checkset' 'eventconsistency'}, {'eeg_checkset' 'makeur'}, ...
    {'eeg_getdatact' 'component' [3 1]}, {'eeg_getdatact' 'rmcomps' [1 2]}, {'eeg_getdatact' 'channel' [2 5] 'samples' 5:40}, ...
    {'eeg_getdatact' 'component' 1:2 'projchan' [3 1] 'reshape' '2d'}};
for n = 1:numel(both)
    names = pick({{'continuous' 'epoched'}, {'continuous' 'epoched_numeric'}, {'numeric' 'epoched'}});
    list = [list, {{names{1} both{n}}, {names{2} both{n}}}];
end
for name = {'continuous' 'numeric' 'epoched'}
    own = ['@' name{1}];
    without = {'pop_select' 'nochannel' [2 5]};
    list = [list, {
        {name{1} {'pop_mergeset' own}}, {name{1} {'pop_mergeset' own 1}}, ...
        {name{1} without {'pop_interp' [own '.chanlocs'] 'spherical'}}, ...
        {name{1} without {'pop_reref' [] 'interpchan' [2 5]}}}];
end
list = [list, {
    {'continuous' {'pop_select' 'notime' [2 3.5; 8 9.5]}}, {'numeric' {'pop_select' 'time' [1 4; 6 9]}}, ...
    {'uneven' {'pop_select' 'time' [0 7]} {'pop_eegfiltnew' 1 []}}, {'bare' {'pop_select' 'nopoint' [100 300]}}, ...
    {'continuous' {'eeg_eegrej' [1 50; 360 400; 1100 1200]}}, {'bare' {'pop_mergeset' '@bare'}}, ...
    {'numeric' {'pop_eegfiltnew' 3 []}}, {'numeric' {'pop_resample' 100}}, {'uneven' {'pop_resample' 86.805}}, ...
    {'bare' {'pop_reref' 2}}, {'uneven' {'pop_reref' []}}, {'uneven' {'pop_reref' [] 'exclude' 4}}, ...
    {'uneven' {'pop_subcomp' 2 0}}, {'numeric' {'pop_rmbase' [0 2000]}}, ...
    {'continuous' {'pop_interp' [1 3] 'sphericalKang'}}, ...
    {'continuous' {'pop_epoch' {'S  1' 'resp'} [-0.5 1]}}, {'numeric' {'pop_epoch' {1 12} [-0.05 0.1]}}, ...
    {'numeric' {'pop_epoch' {'2'} [0 0.2] 'newname' 'late'}}, {'uneven' {'pop_epoch' {} [-0.2 0.4] 'valuelim' [-110 110]}}, ...
    {'epoched' {'pop_epoch' {'S  1'} [-0.1 0.3]}}, ...
    {'epoched' {'pop_rmbase' [-200 0]}}, {'epoched_uneven' {'pop_rmbase' [] 1:20 [1 4]}}, ...
    {'epoched' {'pop_select' 'time' [-0.1 0.4] 'notrial' 2}}, {'epoched_uneven' {'pop_select' 'trial' [4 1 3]}}, ...
    {'epoched' {'pop_select' 'trial' 2}}, {'epoched' {'pop_rejepoch' [1 3] 0}}, {'epoched_numeric' {'pop_rejepoch' 1 0}}, ...
    {'epoched' {'pop_selectevent' 'type' {'S  1'} 'latency' '-10<=10' 'invertepochs' 'on'}}, ...
    {'epoched_numeric' {'pop_selectevent' 'type' 2}}, {'continuous' {'pop_selectevent' 'latency' '2<=7' 'deleteevents' 'on'}}, ...
    {'epoched' {'pop_eegthresh' 1 1:8 -75 75 -0.3 0.69 0 0}}, {'epoched_uneven' {'pop_eegthresh' 0 [1 3] -25 25 0 0.3 2 0}}, ...
    {'epoched' {'pop_eegthresh' 0 1 -15 15 0 0.05 0 0} {'eeg_rejsuperpose' 0 1 1 1 1 1 1 1}}, ...
    {'epoched' {'eeg_getepochevent' {'resp'} [] 'latency'}}, {'epoched_uneven' {'eeg_getepochevent' {'S  1' 'S  2'} [-5 5] 'rt'}}, ...
    {'epoched_numeric' {'eeg_getepochevent' 'type' {1} 'fieldname' 'duration'}}, {'epoched' {'eeg_getepochevent' {} [] 'side'}}}];
end

function list = file_cases()
list = {};
store = {'eeg_store' '@ALLEEG' '@EEG' 0};
lookup = {'pop_chanedit' 'lookup' 'standard_1005.elc'};
both = {
    {{'pop_eegfiltnew' 1 40 [] 0 [] 0} {'pop_resample' 125} {'pop_reref' []} {'pop_rmbase' [] []}}, ...
    {{'pop_reref' {'Fz' 'Pz'} 'keepref' 'on'}}, {{'pop_select' 'rmchannel' {'cz'}}}, {{'pop_subcomp' [1 3]}}, ...
    {lookup}, ...
    {{'pop_chanedit' 'append' 3 'changefield' {4 'labels' 'FCz'} lookup{2:3} 'setref' {'1:3' 'FCz'}} ...
     {'pop_reref' [] 'refloc' '@EEG.chaninfo.nodatchans'}}, ...
    {{'pop_saveset' 'filename' 'saved.set' 'filepath' '.'} {'pop_loadset' 'filename' 'saved.set' 'filepath' '.'}}, ...
    {{'pop_saveset' 'filename' 'one' 'savemode' 'onefile'} {'pop_loadset' 'one.set' '.'}}, ...
    {store {'eeg_store' '@ALLEEG' '@EEG' 4}}, {store {'pop_reref' 1} store {'eeg_retrieve' '@ALLEEG' 1}}, ...
    {store {'pop_reref' []} {'pop_newset' '@ALLEEG' '@EEG' 1 'setname' 'new' 'gui' 'off'}}, ...
    {store {'pop_reref' 2} {'pop_newset' '@ALLEEG' '@EEG' 1 'overwrite' 'on' 'gui' 'off'}}, ...
    {store {'pop_reref' []} store {'pop_newset' '@ALLEEG' '@EEG' 2 'retrieve' 1 'study' 0}}, ...
    {store {'pop_reref' []} store {'pop_mergeset' '@ALLEEG' [2 1 2] 0}}};
for n = 1:numel(both)
    list = [list, {[{'reference_continuous'} both{n}], [{'reference_epoched'} both{n}]}];
end
steps = {
    {'pop_loadset' 'filename' 'continuous.set'}, ...
    {'pop_chanedit' 'load' {'cap.locs' 'filetype' 'autodetect'}}, {'pop_chanedit' 'load' 'cap.xyz'}, ...
    {'pop_chanedit' 'load' {'landmarks.sfp' 'filetype' 'sfp'}}, {'pop_chanedit' 'load' 'cap.sph'}, ...
    {'pop_chanedit' 'lookup' 'cap.elp'}, {'pop_chanedit' 'load' 'cap.locs' 'nosedir' '+Y' 'plotrad' 0.6}, ...
    {'pop_chanedit' 'changefield' {2 'X' '10'} 'convert' {'cart2all'}}, {'pop_chanedit' 'headrad' 1}, ...
    {'pop_editset' 'chanlocs' 'cap.sfp' 'run' []}, {'pop_editset' 'srate' 200}, ...
    {'pop_loadbv' '.' 'rec.vhdr'}, {'pop_loadbv' '.' 'rec.vhdr' [101 350] [1 3]}, ...
    {'pop_biosig' 'rec.bdf' 'importannot' 'off'}, ...
    {'pop_biosig' 'rec.bdf' 'ref' [1 2] 'refoptions' {'keepref' 'off'} 'importannot' 'off'}, ...
    {'pop_biosig' 'rec.edf'}, {'pop_biosig' 'rec.edf' 'blockrange' [1 3]}, ...
    {'pop_biosig' 'rec.edf' 'importevent' 'off'}, ...
    {'pop_fileio' 'rec.plain.vhdr' 'dataformat' 'auto'}, {'pop_fileio' 'rec.plain.eeg'}};
for n = 1:numel(steps)
    list{end + 1} = {'continuous' steps{n}};
end
end

function list = rescaling_cases()
% After an average reference, each of EEGLAB's checks changes the ICA's scale again.
store = {'eeg_store' '@ALLEEG' '@EEG' 0};
both = {
    {{'pop_select' 'channel' 2}}, {{'pop_select' 'time' [0.2 1.5]}}, {{'pop_resample' 125}}, {{'pop_eegfiltnew' [] 30}}, ...
    {{'pop_epoch' {} [-0.2 0.3]}}, {{'pop_reref' [2 1] 'keepref' 'on'}}, ...
    {{'pop_mergeset' '@EEG' 1}}, {store store {'pop_mergeset' '@ALLEEG' [1 2] 1}}, {{'pop_editset' 'setname' 'new'}}, ...
    {{'pop_saveset' 'filename' 'two.set' 'savemode' 'twofiles'} {'pop_loadset' 'two.set'}}, ...
    {{'pop_saveset' 'filename' 'one.set' 'savemode' 'onefile'} {'pop_loadset' 'one.set'}}, ...
    {{'eeg_checkset' 'makeur'}}, {{'pop_chanedit' 'lookup' 'standard_1005.elc'}}, {{'pop_subcomp' 1} {'eeg_checkset'}}};
list = {
    {'reference_continuous' {'eeg_eegrej' [100 400]}}, {'reference_continuous' {'pop_select' 'time' [0 0.5]}}, ...
    {'continuous' {'pop_select' 'notime' [1 2]}}, {'continuous' {'pop_epoch' {} [-0.5 1]}}, ...
    {'epoched' {'pop_interp' [2 5]}}, ...
    {'reference_epoched' {'pop_selectevent' 'event' 1:5 'renametype' 'new'}}, ...
    {'reference_epoched' {'pop_rejepoch' [1 2] 0}}, {'reference_epoched' {'pop_rejepoch' [] 0}}, ...
    {'reference_epoched' {'pop_eegthresh' 1 1:3 -1e4 1e4 0 1 0 1}}, {'reference_epoched' {'pop_eegthresh' 1 1:3 -9 9 0 1 0 0}}};
for n = 1:numel(both)
    list = [list, {[{'reference_continuous'} both{n}], [{'reference_epoched'} both{n}]}];
end
list = cellfun(@(own) [own(1), {{'pop_reref' []}}, own(2:end)], list, 'UniformOutput', false);
end

function step = random_step(EEG, name)
channels = some(EEG.nbchan, 3);
span = sort(EEG.xmin + rand(1, 4) * (EEG.xmax - EEG.xmin));
span = pick({span, round(span * 10) / 10, round(span * EEG.srate) / EEG.srate, [EEG.xmin span(2:4)], [span(1:3) EEG.xmax]});
points = pick({sort(randi(EEG.pnts, 1, 4)), [1 sort(randi(EEG.pnts, 1, 2)) EEG.pnts]});
ranges = pick({span(1:2), span(3:4), span([1 4]), [span(1:2); span(3:4)]});
low = pick({0.5 1 2.5 8});
high = pick({12 20 30});
trials = some(EEG.trials, 4);
on = @() pick({'on' 'off'});
steps = {
    {'pop_eegfiltnew' pick({low []}) high [] pick({0 1})}, {'pop_eegfiltnew' 'locutoff' low 'channels' channels}, ...
    {'pop_resample' pick({64 100 125 200 EEG.srate / 2})}, ...
    {'pop_reref' pick({[] channels}) 'keepref' on()}, {'pop_reref' pick({[] 1}) 'exclude' pick({EEG.nbchan 4})}, ...
    {'pop_rmbase' pick({[] 1000 * span([1 3])}) []}, {'pop_interp' channels 'spherical'}, ...
    {'pop_interp' ['@' name '.chanlocs'] 'spherical'}, {'pop_subcomp' some(size(EEG.icaweights, 1), 2) 0}, ...
    {'pop_select' pick({'time' 'notime'}) ranges}, {'pop_select' pick({'time' 'rmtime'}) ranges 'channel' channels}, ...
    {'pop_select' pick({'point' 'nopoint'}) points(pick({1:2 3:4}))}, {'pop_select' 'nochannel' channels}, ...
    {'pop_mergeset' ['@' name] pick({0 1})}, {'eeg_checkset' pick({'eventconsistency' 'makeur'})}};
if ~isempty(EEG.event)
    types = {EEG.event(some(numel(EEG.event), 3)).type};
    listed = types;
    if ~ischar(types{1})
        listed = [types{:}];
    end
    limits = pick({[-0.1 0.2], [-0.5 1], [0.05 0.3], [-0.4 -0.1], [-0.123 0.456]});
    steps = [steps, {
        {'pop_epoch' types limits}, {'pop_epoch' types limits}, ...
        {'pop_selectevent' pick({'type' 'omittype'}) listed 'deleteevents' on() 'invertepochs' on()}, ...
        {'pop_selectevent' pick({'latency' 'omitlatency' 'duration' 'rt'}) pick({'0<=5' '100<=450'}) 'deleteevents' on() 'deleteepochs' on() 'renametype' pick({'' 'new'})}}];
end
if EEG.trials > 1
    steps = [steps, {
        {'pop_select' pick({'trial' 'notrial'}) trials 'sorttrial' on()}, {'pop_rejepoch' trials 0}, ...
        {'pop_eegthresh' pick({0 1}) channels -60 pick({40 60}) span(1) span(4) 0 pick({0 1})}, ...
        {'eeg_getepochevent' types pick({[] [0 300]}) pick({'latency' 'rt' 'duration' 'type'})}}];
else
    steps{end + 1} = {'eeg_eegrej' pick({points(1:2), [points(1:2); points(3:4)]})};
end
step = pick(steps);
end

function chosen = some(count, most)
chosen = randperm(count, randi(min(count, most)));
end

function value = pick(values)
value = values{randi(numel(values))};
end
