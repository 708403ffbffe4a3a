function make_newtimef_exports(file, count, seed)
% Run EEGLAB's newtimef on synthetic trials with random mixes of options, and save what it returns.
%
%   make_newtimef_exports('validation/reference/newtimef_mixed.mat', 80, 1)
%
% EEGLAB must be on the path; Octave also needs its signal and statistics packages. The file has
% the layout of newtimef.mat, and `python -m validation.parity --newtimef FILE` checks it. Mixes
% that EEGLAB refuses, or that are degenerate, are left out.
% `limits` holds EEGLAB's significance limits on noise, from
% repeated runs, because they are random.

rand('state', seed);
randn('state', seed);
% name, samples, sampling rate, first time in ms, trials
layouts = {'at_128', 256, 128, -750, 6; 'at_250', 501, 250, -1000, 5; 'at_1000', 900, 1000, -300, 3;
           'at_173', 347, 173.61, -600, 4; 'at_90', 200, 90, -1000, 5; 'at_200', 400, 200, -500, 1};
out = struct();
for row = 1:size(layouts, 1)
    [name, frames, srate, ~, trials] = layouts{row, :};
    out.(name) = synthetic(frames, srate, trials);
    out.([name '_b']) = synthetic(frames, srate, 2);
end

out.cases = {};
while numel(out.cases) < count
    [name, frames, srate, start, trials] = layouts{randi(size(layouts, 1)), :};
    c = struct('data', name, 'frames', frames, 'srate', srate);
    c.tlimits = [start, start + 1000 * (frames - pick({1, 1, 0})) / srate];
    data = out.(name);
    if rand < 0.2 && trials > 1
        c.data = {name, [name '_b']};
        data = {data, out.([name '_b'])};
        trials = trials + 2;
    end
    [c.cycles, c.options] = random_settings(c.tlimits, trials, iscell(data));
    try
        evalc(['[c.ersp, c.itc, c.powbase, c.times, c.freqs] = newtimef(data, frames, ' ...
               'c.tlimits, srate, c.cycles, c.options{:}, ''plotersp'', ''off'', ''plotitc'', ''off'');']);
    catch
        continue
    end
    if is_degenerate(c), continue, end
    if numel(c.times) * numel(c.freqs) <= 40000 / min(count, 100) || count > 100
        out.cases{end + 1} = c;
    end
end

if count <= 100
    out.noise = synthetic(256, 128, 24, 0);
    out.limits = significance_limits(out.noise);
end
save('-v7', file, '-struct', 'out');
end

function yes = is_degenerate(c)
% Mixes whose result in EEGLAB is NaN or rounding noise, or that it accepts only by accident.
given = struct(c.options{:});
fewest = c.cycles(1);
if numel(c.cycles) == 2 && c.cycles(2) < 1
    fewest = c.cycles(1) * (1 - c.cycles(2)) * c.freqs(end) / c.freqs(1);
elseif numel(c.cycles) == 2
    fewest = c.cycles(2);
end
half_width = 3.5 * fewest * c.srate / (2 * pi * c.freqs(end));  % of the last wavelet, in samples
no_phase = max(c.freqs) > 0.499 * c.srate || (fewest > 0 && half_width < 2 && isfield(given, 'detrend'));
ersp = c.ersp;
if iscell(ersp), ersp = ersp{1}; end
yes = ~all(isfinite(ersp(:))) || (fewest > 0 && half_width < 1) ...
      || (no_phase && any(isfield(given, {'subitc', 'timewarp', 'wletmethod'}))) ...
      || (isfield(given, 'powbase') && numel(given.powbase) ~= numel(c.freqs));
end

function data = synthetic(frames, srate, trials, burst)
if nargin < 4, burst = 3; end
t = ((0:frames - 1)' - 0.6 * frames) / srate;
data = randn(frames, trials) + burst * exp(-(t / 0.15) .^ 2) .* sin(2 * pi * 11 * t + rand(1, trials));
data = round(data * 4096) / 4096 + burst;  % short numbers keep the file small
end

function [cycles, options] = random_settings(tlimits, trials, two_conditions)
cycles = pick({0, 0, 0, 2, 3, [3 0.5], [3 0.5], [1 0.5], [2 0.8], [2 7], [1.5 0], [2 1], [0.3 0.5]});
start = tlimits(1);
% name, chance of being given, values
menu = {'timesout', 0.9, {7, 12, 15, 20, 33, -9, -16, -25, -1, 2000, -200:50:500, [0 100 130 400]};
        'ntimesout', 0.1, {9, 14, -20};
        'nfreqs', 0.7, {1, 2, 3, 5, 6, 9};
        'freqs', 0.5, {[4 40], [5 30], [0 25], [7.5 42.5], [6 11 23], [10 10], 12, [8 45]};
        'freqscale', 0.3, {'log', 'log', 'linear'};
        'maxfreq', 0.15, {20, 35, 64, 600};
        'padratio', 0.4, {1, 2, 4, 8};
        'winsize', 0.3, {32, 50, 64, 75, 100};
        'ffttaper', 0.25, {'hanning', 'hamming', 'blackmanharris', 'none'};
        'wletmethod', 0.25, {'dftfilt2', 'dftfilt2', 'dftfilt3'};
        'causal', 0.15, {'on'};
        'detrend', 0.2, {'on'};
        'baseline', 0.6, {NaN, 0, -100, 150, [start 0], [-250 -50], [start -100; 300 600]};
        'basenorm', 0.2, {'on'};
        'trialbase', 0.3, {'on', 'full'};
        'scale', 0.25, {'abs', 'abs', 'log'};
        'itctype', 0.3, {'coher', 'phasecoher2', 'phasecoher'};
        'type', 0.05, {'coher', 'phasecoher2'};
        'outputformat', 0.15, {'old', 'old', 'new'};
        'rmerp', 0.2 * (trials > 1), {'on'};
        'subitc', 0.15 * (trials > 1), {'on'};
        'commonbase', 0.4 * two_conditions, {'on', 'off', 'off'};
        'condboot', 0.3 * two_conditions, {'abs', 'complex'}};
given = struct();
for row = find(rand(1, size(menu, 1)) < [menu{:, 2}])
    given.(menu{row, 1}) = pick(menu{row, 3});
end
if isfield(given, 'freqs') && numel(given.freqs) == 3 && rand < 0.5
    cycles = [2 3.5 5];
end
if isfield(given, 'nfreqs') && rand < 0.15
    given.powbase = 1 + 4 * rand(1, given.nfreqs);
end
if rand < 0.2
    events = randi(3);
    given.timewarp = (0:events - 1) * 120 + round(100 * rand(trials, events));
    if rand < 0.6, given.timewarpms = (0:events - 1) * 130 + 40; end
end
options = reshape([fieldnames(given), struct2cell(given)]', 1, []);
end

function limits = significance_limits(noise)
settings = {[3 0.5], {}; 0, {'baseboot', 0, 'alpha', 0.01};
            [2 0.5], {'baseboot', [-600 -100], 'trialbase', 'full', 'itctype', 'coher'};
            3, {'basenorm', 'on', 'naccu', 400, 'itctype', 'phasecoher2'};
            [3 0.5], {'baseline', NaN}; [3 0.5], {'condboot', 'abs'}};
limits = {};
for row = 1:size(settings, 1)
    c = struct('frames', 256, 'tlimits', [-1000 992.1875], 'srate', 128, 'cycles', settings{row, 1});
    c.options = [{'freqs', [8 40], 'nfreqs', 4, 'timesout', 30}, settings{row, 2}];
    if ~any(strcmp(c.options, 'alpha')), c.options = [c.options, {'alpha', 0.05}]; end
    c.split = 10 * any(strcmp(c.options, 'condboot'));  % trials in the first of two conditions
    data = noise;
    if c.split, data = {noise(:, 1:c.split), noise(:, c.split + 1:end)}; end
    for run = 1:20
        evalc(['[~, ~, ~, ~, ~, erspboot, itcboot] = newtimef(data, c.frames, c.tlimits, c.srate, ' ...
               'c.cycles, c.options{:}, ''plotersp'', ''off'', ''plotitc'', ''off'');']);
        if c.split  % the difference's limits, averaged over time
            erspboot = mean(erspboot{3}, 2);
            itcboot = mean(itcboot{3}, 2);
        end
        c.erspboot(run, :) = erspboot(:);
        c.itcboot(run, :) = itcboot(:);
    end
    limits{end + 1} = c;
end
end

function value = pick(values)
value = values{randi(numel(values))};
end
