function make_view_exports(file, count, seed, recording)
% Run EEGLAB's time-frequency and plotting functions on synthetic datasets, and save their numbers.
%
%   make_view_exports('validation/reference/views.mat', 0, 1)
%
% EEGLAB and dipfit must be on the path. Octave also needs its signal and statistics packages, and a graphics
% toolkit; gnuplot will do, without a display. With a `count`, that many random mixes of options
% take the place of the fixed list; those that EEGLAB refuses are left out. `recording`, an epoched
% .set with places, ICA and 'rt' events, takes the place of the dataset `cap` that is made here.
% `python -m validation.views FILE` checks the file.
%
% A case is {function, arguments}. '@name' stands for a dataset, '@name.field' for its field, and
% '@name.2' for its second channel as (frames, trials); '@name.2:' has its trials end to end.

rand('state', seed);
randn('state', seed);
set(0, 'defaultfigurevisible', 'off');
if exist('OCTAVE_VERSION', 'builtin'), restore = adapt_octave(); end
folder = fullfile(fileparts(mfilename('fullpath')), 'reference');
sets = struct('epoched', in_double(fullfile(folder, 'epoched.set')), ...
              'continuous', in_double(fullfile(folder, 'continuous.set')));
if nargin < 4, sets.cap = make_cap(); else, sets.cap = in_double(recording); end
rts = eeg_getepochevent(sets.cap, {'rt'}, [], 'latency');

cases = {};
if count == 0
    for call = fixed_cases(sets.cap, rts)'
        try
            cases{end + 1} = run_case(call{1}, sets);
        catch problem
            fprintf(2, 'EEGLAB refuses %s: %s\n', call{1}{1}, problem.message);
        end
    end
end
while numel(cases) < count
    try, cases{end + 1} = run_case(random_case(sets.cap, rts), sets); end
end
cap = sets.cap;
save('-v7', file, 'cap', 'cases');
end

function restore = adapt_octave()
% Without a licence for MATLAB's toolbox, spectopo approximates pwelch. Octave's takes the same
% arguments in its 'R12+' mode, so claim the licence while this runs. Nothing needs rendering, and
% gnuplot cannot render a head.
pwelch('R12+');
folder = tempname();
mkdir(folder);
for stand_in = {'license', 'drawnow'}
    id = fopen(fullfile(folder, [stand_in{1} '.m']), 'w');
    fprintf(id, 'function yes = %s(varargin)\nyes = true;\nend\n', stand_in{1});
    fclose(id);
end
addpath(folder);
restore = onCleanup(@() rmpath(folder));
end

function EEG = in_double(path)
evalc('EEG = pop_loadset(path);');
EEG.data = double(EEG.data);
EEG.icaact = [];
end

function EEG = make_cap()
% The reference datasets have three channels without places, and eight trials: too few for maps
% and images. This one has a channel without a place, and a trial without a response.
theta = [0 -50 50 -90 0 90 -140 140 180 -25];
radius = [0.26 0.5 0.52 0.27 0 0.25 0.4 0.38 0.58 0.7];
[channels, frames, trials] = deal(11, 160, 24);
times = -0.6 + (0:frames - 1)' / 100;
EEG = eeg_emptyset();
[EEG.srate, EEG.xmin, EEG.xmax, EEG.nbchan, EEG.pnts, EEG.trials] = deal(100, -0.6, 0.99, channels, frames, trials);
sources = randn(channels, frames, trials);
sources(1, :, :) = 3 * sin(2 * pi * 10 * times + 4 * rand(1, trials)) .* rand(1, trials);
sources(2, :, :) = squeeze(sources(2, :, :)) + 5 * exp(-((times - 0.3) / 0.1) .^ 2);
mixing = 2 * eye(channels) + randn(channels);
EEG.data = reshape(round(mixing * sources(:, :)), size(sources));
for n = 1:channels, EEG.chanlocs(n).labels = sprintf('E%d', n); end
for n = 1:numel(theta), [EEG.chanlocs(n).theta, EEG.chanlocs(n).radius] = deal(theta(n), radius(n)); end
EEG.chanlocs = convertlocs(EEG.chanlocs, 'topo2all');
[EEG.icaweights, EEG.icasphere, EEG.icawinv, EEG.icachansind] = deal(inv(mixing), eye(channels), mixing, 1:channels);
answered = setdiff(1:trials, 7);
EEG.event = struct('type', 'rt', 'epoch', num2cell(answered), ...
                   'latency', num2cell((answered - 1) * frames + 80 + randi(30, 1, trials - 1)));
evalc('EEG = eeg_checkset(EEG, ''eventconsistency'');');
EEG.data = double(EEG.data);
EEG.icaact = [];
end

function c = run_case(call, sets)
warning('off', 'all');  % EEGLAB turns them on again
name = call{1};
args = resolve(call(2:end), sets);
[names, by_chance] = outputs_of(name, call);
values = cell(size(names));
c = struct('name', name, 'args', {call(2:end)}, 'outputs', struct(), 'chance', struct());
for run = 1:1 + 11 * any(by_chance)
    close all;
    figure();
    evalc('[values{:}] = feval(name, args{:});');
    for n = find(by_chance), c.chance.(names{n})(run) = mean(abs(values{n}(:))); end
end
if strcmp(name, 'pop_topoplot')  % it returns no numbers, so read them from its figure
    values = {flipud(get(findobj(gcf, 'type', 'surface'), {'cdata'}))'};
end
for n = find(~by_chance & ~strcmp(names, '~'))
    c.outputs.(names{n}) = fingerprint(values{n});
end
end

function [names, by_chance] = outputs_of(name, call)
% The outputs' names, with ~ for handles and axes' limits, and which of them are random.
has = @(option) any(strcmp(call, option));
random = {};
switch strrep(name, 'pop_', '')
    case 'newtimef', names = {'ersp' 'itc' 'powbase' 'times' 'freqs' '~' '~' 'tfdata'};
    case 'timefreq', names = {'tf' 'freqs' 'times' 'itcvals'};
    case 'newcrossf'
        names = {'coh' 'mcoh' 'timesout' 'freqsout' 'cohboot' 'cohangles'};
        if strcmp(name, 'newcrossf') && ~iscell(call{2}), names = [names {'allcoher' 'alltfX' 'alltfY'}]; end
        if has('alpha') && ~has('amp'), random = {'cohboot'}; end
    case 'spectopo', names = {'spectra' 'freqs' 'speccomp' 'contrib' 'specstd'};
    case 'topoplot', names = {'~' 'Zi' 'grid' 'Xi' 'Yi'};
    case 'erpimage'
        names = {'outdata' 'outvar' 'outtrials' '~' '~' 'erp' 'amps' 'cohers' 'cohsig' 'ampsig' ...
                 'outamps' 'phsangls' 'phsamp' 'sortidx' 'erpsig'};
        if has('erpalpha'), random = {'erpsig'}; end
        if has('coher') && numel(call{find(strcmp(call, 'coher')) + 1}) == 3 && ~has('signif')
            random = [random {'cohsig' 'ampsig'}];
        end
end
if strcmp(name, 'pop_topoplot'), names = {'maps'}; end
by_chance = ismember(names, random);
end

function value = resolve(value, sets)
if iscell(value)
    value = cellfun(@(item) resolve(item, sets), value, 'UniformOutput', false);
elseif ischar(value) && strncmp(value, '@', 1)
    path = strsplit(value(2:end), '.');
    channel = str2double(strrep(path{end}, ':', ''));
    if isnan(channel)
        value = getfield(sets, path{:});
    else
        value = permute(sets.(path{1}).data(channel, :, :), [2 3 1]);
        if path{end}(end) == ':', value = value(:)'; end
    end
end
end

function print = fingerprint(value)
% The size, the largest magnitude, the count of NaN and Inf, and weighted sums that depend on every
% value and on its place. Whole outputs would take megabytes.
if iscell(value)
    print = cellfun(@fingerprint, value, 'UniformOutput', false);
    return
end
flat = double(value(:));
missing = ~isfinite(flat);
flat(missing) = 0;
weights = cos((1:numel(flat))' .^ 2 * [1 37 71] / 128) / sqrt(max(numel(flat), 1));
print = struct('size', size(value), 'top', max([0; abs(flat)]), 'missing', sum(missing), 'sums', flat.' * weights);
end

function list = fixed_cases(cap, rts)
quiet = {'plotersp', 'off', 'plotitc', 'off'};
cross = {'plotamp', 'off', 'plotphase', 'off'};
axis = {3000, [-1000 1999], 1000};
few = {'freqs', [8 40], 'nfreqs', 5, 'timesout', 20};
locs = {'chanlocs', '@cap.chanlocs'};
map = cap.icawinv(:, 2);
image = {'erpimage', '@cap.2', rts, cap.times, ''};
hidden = {'NoShow', 'on'};
list = {
    {'pop_newtimef', '@epoched', 1, 2, [-1000 1999], [3 0.5], few{:}, quiet{:}}
    {'pop_newtimef', '@epoched', 0, 1, [-700 1500], 0, 'baseline', [-400 0], 'timesout', 15, quiet{:}}
    {'pop_newtimef', '@epoched', 0, 3, [-1000 2000], [2 0.8], 'freqs', [7.123456 33], 'nfreqs', 4, 'trialbase', 'full', quiet{:}}
    {'pop_newtimef', '@continuous', 1, 1, [0 15396], [3 0.5], few{:}, 'baseline', NaN, quiet{:}}
    {'pop_newtimef', '@continuous', 0, 2, [2000 9000], 0, 'winsize', 128, 'timesout', 20, quiet{:}}
    {'pop_newtimef', '@cap', 1, 2, [-600 990], 3, few{:}, 'topovec', 2, 'elocs', '@cap.chanlocs', 'caption', 'E2', 'baseline', 0, 'plotphase', 'off', 'padratio', 1}

    {'timefreq', '@epoched.1', 1000, 'cycles', [3 0.5], 'freqs', [8 40], 'nfreqs', 5, 'ntimesout', 20}
    {'timefreq', '@epoched.2', 1000, 'cycles', 0, 'winsize', 256, 'freqs', [4 60], 'tlimits', [-1000 1999], 'timesout', [0 200 400]}
    {'timefreq', '@epoched.data', 1000, 'cycles', 3, 'freqs', [9 12 30], 'ntimesout', 10}
    {'timefreq', '@epoched.3', 1000, 'cycles', 3, 'freqs', [9 30], 'nfreqs', 4, 'freqscale', 'log', 'ntimesout', 10, 'subitc', 'on', 'itctype', 'coher'}
    {'timefreq', '@epoched.1', 1000, 'cycles', 3, 'freqs', [9 12 30], 'ntimesout', 40, 'timestretch', {1300 + 25 * (1:8)', 1400}}
    {'timefreq', '@continuous.1', 250, 'cycles', [3 0.5], 'freqs', [5 40], 'nfreqs', 6, 'ntimesout', 30}
    {'timefreq', '@continuous.2', 250, 'cycles', 0, 'winsize', 64, 'ntimesout', -100, 'ffttaper', 'hamming'}

    {'newcrossf', '@epoched.1:', '@epoched.2:', axis{:}, [3 0.5], few{:}, cross{:}}
    {'newcrossf', '@epoched.1:', '@epoched.3:', axis{:}, 0, 'type', 'coher', 'timesout', 12, 'maxfreq', 30, 'baseline', 0, cross{:}}
    {'newcrossf', '@epoched.2:', '@epoched.3:', axis{:}, 3, 'type', 'phasecoher2', 'subitc', 'on', few{:}, cross{:}}
    {'newcrossf', '@epoched.1:', '@epoched.2:', axis{:}, 3, 'type', 'crossspec', few{:}, cross{:}}
    {'newcrossf', '@epoched.1:', '@epoched.2:', axis{:}, 3, 'type', 'amp', 'amplag', -1:1, few{:}, cross{:}}
    {'newcrossf', {'@epoched.1:', '@epoched.2:'}, {'@epoched.3:', '@epoched.1:'}, axis{:}, 3, few{:}, cross{:}}
    {'newcrossf', '@epoched.1:', '@epoched.2:', axis{:}, 3, 'alpha', 0.05, few{:}, cross{:}}
    {'newcrossf', '@epoched.1:', '@epoched.2:', axis{:}, 3, 'alpha', 0.05, 'boottype', 'rand', 'type', 'coher', few{:}, cross{:}}
    {'newcrossf', '@continuous.1:', '@continuous.2:', 3850, [0 15396], 250, 3, few{:}, cross{:}}
    {'pop_newcrossf', '@epoched', 1, 1, 2, [-1000 1999], [3 0.5], few{:}, cross{:}}
    {'pop_newcrossf', '@epoched', 0, 3, 1, [-500 1500], 0, 'type', 'coher', 'timesout', 12, cross{:}}
    {'pop_newcrossf', '@continuous', 1, 1, 3, [0 15396], 3, few{:}, cross{:}}
    {'pop_newcrossf', '@cap', 1, 2, 4, [-600 990], 3, 'type', 'phasecoher', 'topovec', [2 4], 'elocs', '@cap.chanlocs', 'title', 'E2-E4', 'padratio', 1, few{:}}

    {'spectopo', '@continuous.data', 0, 250, 'plot', 'off'}
    {'spectopo', '@continuous.data', 0, 250, 'winsize', 100, 'overlap', 50, 'nfft', 256, 'rmdc', 'on', 'plot', 'off'}
    {'spectopo', '@continuous.data', 0, 250, 'boundaries', [0 100 1500 3850], 'freqfac', 2, 'plot', 'off'}
    {'spectopo', '@continuous.2:', 770, 250, 'wintype', 'blackmanharris', 'plot', 'off'}
    {'spectopo', '@epoched.data', 3000, 1000, 'plot', 'off'}
    {'spectopo', '@epoched.data', 0, 1000, 'winsize', 333, 'plotchans', [1 3], 'plot', 'off'}
    {'spectopo', '@cap.data', cap.pnts, cap.srate, 'freq', [6 10], locs{:}}
    {'pop_spectopo', '@continuous', 1, [0 15396], 'EEG', 'plot', 'off'}
    {'pop_spectopo', '@continuous', 1, [2000 12000], 'EEG', 'percent', 50, 'plot', 'off'}
    {'pop_spectopo', '@epoched', 1, [-500 1000], 'EEG', 'winsize', 500, 'plot', 'off'}
    {'pop_spectopo', '@epoched', 1, [-1000 1999], 'ERP', 'plot', 'off'}
    {'pop_spectopo', '@cap', 1, [-600 990], 'EEG', 'freq', [6 10 22], 'freqrange', [2 25], 'electrodes', 'off'}
    {'pop_spectopo', '@cap', 0, [-600 990], 'EEG', 'freq', 10, 'plotchan', 0, 'icacomps', 1:5, 'nicamaps', 2, 'freqrange', [2 25]}
    {'pop_spectopo', '@cap', 0, [0 990], 'EEG', 'freq', 10, 'plotchan', 4, 'nicamaps', 2}
    {'pop_spectopo', '@cap', 0, [-600 990], 'EEG', 'freq', 10, 'plotchan', 2, 'icacomps', [1 3 6], 'nicamaps', 2, 'icamode', 'sub'}
    {'pop_spectopo', '@cap', 0, [-600 990], 'EEG', 'freq', 10, 'icacomps', 1:3, 'nicamaps', 2}

    {'erpimage', '@epoched.1', [], [-1000 3000 1000], '', 1, 1, hidden{:}}
    {'erpimage', '@epoched.2', [400 310 520 275 610 350 480 455], [-1000 3000 1000], '', 3, 1, 'erp', 'cbar'}
    {'erpimage', '@continuous.1:', 14:-1:1, [0 275 250], '', 2, 1, 'erp', 2}
    [image {4, 1.5, 'avg_type', 'Gaussian', 'erp', 'on', 'rmerp', 'on'}]
    [image {3, 8, 'align', Inf, 'erp', 'on', 'baseline', [-300 0]}]
    [image {5, 1, 'renorm', 'yes', 'sortvarpercent', [0.25 0.75], hidden{:}}]
    [image {2, 1, 'renorm', '0.5*x+20', 'replace_ties', 'on', 'filt', [0 20], 'srate', cap.srate, hidden{:}}]
    [image {3, 1, 'valsort', [200 400 -1], hidden{:}}]
    [image {3, 1, 'nosort', 'on', 'erp', 3}]
    [image {3, 1, 'sortvar_limits', [300 420], 'erp', 'on'}]
    [image {4, 1, 'phasesort', [100 20 10], 'coher', 10, 'cycles', 2}]
    [image {2, 1, 'phasesort', [0 0 8 13 90], hidden{:}}]
    [image {2, 1.3, 'phasesort', [0 0 10], 'avg_type', 'Gaussian', hidden{:}}]
    [image {3, 1, 'ampsort', [100 10 10], hidden{:}}]
    [image {3, 1, 'ampsort', [Inf 0 -9 11], 'sortwin', [0 100], hidden{:}}]
    [image {3, 1, 'coher', [8 13], 'baselinedb', [-400 -100]}]
    [image {3, 1, 'coher', [10 10 0.05], 'signif', [1 3 0.4], 'plotamps', 'on'}]
    [image {3, 1, 'coher', [10 10 0.05], 'erp', 'on', 'erpalpha', 0.05, hidden{:}}]
    {'pop_erpimage', '@epoched', 1, 2, [], '', 2, 1, {'R  3'}, [], 'latency', 'erp', 'on'}
    {'pop_erpimage', '@epoched', 0, 1, [], 'IC 1', 3, 1, {}, [], '', 'phasesort', [0 0 10], 'coher', 10}
    {'pop_erpimage', '@epoched', 0, [1 3], 2, '', 2, 1, {}, [], '', 'erp', 'on'}
    {'pop_erpimage', '@cap', 1, [2 4], [], 'E2', 5, 1, {'rt'}, [0 900], 'latency', 'yerplabel', '\muV', 'erp', 'on', 'cbar', 'on', 'topo', {2, '@cap.chanlocs', '@cap.chaninfo'}}

    {'topoplot', map, '@cap.chanlocs'}
    {'topoplot', map, '@cap.chanlocs', 'chaninfo', '@cap.chaninfo', 'plotrad', 0.5, 'gridscale', 40, 'noplot', 'on'}
    {'topoplot', map, '@cap.chanlocs', 'plotrad', 0.45, 'intrad', 0.55, 'intsquare', 'off', 'noplot', 'on'}
    {'topoplot', map, '@cap.chanlocs', 'nosedir', '+Y', 'plotchans', 1:8, 'noplot', 'on'}
    {'topoplot', map, '@cap.chanlocs', 'interplimits', 'electrodes', 'noplot', 'on'}
    {'topoplot', [map(1:3); NaN; map(5:end)], '@cap.chanlocs', 'noplot', 'on'}
    {'topoplot', map, '@cap.chanlocs', 'noplot', [0.3 45]}
    {'pop_topoplot', '@cap', 1, [0 304], 'ERP', [1 2], 0, 'electrodes', 'on'}
    {'pop_topoplot', '@cap', 0, [1 -2 5], 'ICs', [2 2], 0, 'electrodes', 'off'}
};
end

function call = random_case(cap, rts)
% Each menu has an option's name, its chance of being given, and its values.
axis = {cap.pnts, 1000 * [cap.xmin cap.xmax], cap.srate};
transform = {'freqs', 0.7, {[8 40], [10 30], [9 12 23]}; 'nfreqs', 0.5, {3, 6}; 'freqscale', 0.2, {'log'};
             'padratio', 0.4, {1, 2, 4}; 'winsize', 0.4, {32, 50}; 'subitc', 0.2, {'on'}; 'detrend', 0.2, {'on'}};
cycles = pick({0, 2, [3 0.5], [2 6]});
switch randi(7)
    case 1
        call = {'timefreq', '@cap.2', cap.srate, 'cycles', cycles};
        menu = [transform; {'ntimesout', 0.7, {9, 30, -7}; 'tlimits', 0.5, axis(2); 'causal', 0.2, {'on'};
                            'itctype', 0.3, {'coher', 'phasecoher2'}; 'wletmethod', 0.2, {'dftfilt2'}}];
    case 2
        call = {'newcrossf', '@cap.1:', '@cap.3:', axis{:}, cycles, 'plotamp', 'off', 'plotphase', 'off'};
        menu = [transform; {'timesout', 0.8, {9, 30, -7, [0 100 300]}; 'maxfreq', 0.2, {30}; 'rmerp', 0.2, {'on'};
                            'type', 0.6, {'coher', 'phasecoher2', 'amp', 'crossspec'};
                            'baseline', 0.5, {0, 200, [-300 100]}}];
    case 3
        call = {'pop_spectopo', '@cap', 1, pick({axis{2}, [-200 700]}), pick({'EEG', 'ERP'}), 'plot', 'off'};
        menu = {'winsize', 0.5, {32, 45, 64}; 'overlap', 0.4, {5, 16}; 'nfft', 0.3, {128, 201}; 'freqfac', 0.3, {2, 4};
                'wintype', 0.2, {'blackmanharris'}; 'blckhn', 0.1, {1, 3}; 'rmdc', 0.3, {'on'}; 'plotchans', 0.2, {[2 5]}};
    case 4
        call = {'topoplot', randn(cap.nbchan, 1), '@cap.chanlocs', 'noplot', 'on'};
        menu = {'plotrad', 0.4, {0.4, 0.5, 0.8}; 'intrad', 0.3, {0.5, 0.6, 0.9}; 'headrad', 0.2, {0, 0.4, 'rim'};
                'nosedir', 0.3, {'-X', '+Y', '-Y'}; 'gridscale', 0.4, {32, 51}; 'intsquare', 0.3, {'off'};
                'interplimits', 0.3, {'electrodes'}; 'plotchans', 0.3, {1:7, [2 3 5 7 8 9]}; 'shrink', 0.15, {0.1, 'on'}};
    otherwise
        call = {'erpimage', '@cap.2', rts, cap.times, '', pick({0, 1, 2, 3, 4, 7}), pick({0, 1, 1, 2, 1.3, 12, -10})};
        orders = {'phasesort', 1, {[0 0 10], [100 25 8 13], [200 -20 9 12 45]};
                  'ampsort', 1, {[0 0 10], [100 25 8 13], [200 -20 11], [100 0 -9 11]};
                  'valsort', 1, {100, [0 300], [100 250 -1]}; 'nosort', 1, {'on'};
                  'replace_ties', 0.4, {'on'}; 'sortvar_limits', 0.4, {[300 450]}};
        menu = [orders(randi(size(orders, 1)), :);
                {'NoShow', 0.7, {'on'}; 'avg_type', 0.25, {'Gaussian'}; 'align', 0.2, {Inf, 300}; 'rmerp', 0.15, {'on'};
                 'renorm', 0.15, {'yes', '2*x-100'}; 'erp', 0.5, {'on', 2, 4}; 'coher', 0.35, {10, [8 13]};
                 'plotamps', 0.15, {'on'}; 'cycles', 0.2, {2, 4.5}; 'baseline', 0.2, {[-300 0]};
                 'baselinedb', 0.1, {NaN, [-300 -100]}; 'filt', 0.15, {[0 20], [5 15], [-8 -12]};
                 'sortvarpercent', 0.15, {[0.1 0.5]}; 'srate', 0.3, {cap.srate}}];
end
for row = find(rand(1, size(menu, 1)) < [menu{:, 2}])
    call = [call {menu{row, 1}, pick(menu{row, 3})}];
end
end

function value = pick(values)
value = values{randi(numel(values))};
end
