EEG = pop_loadset('continuous.set');
bands = struct('name', {'theta', 'alpha', 'beta'}, 'range', {[4 8], [8 13], [13 30]});
[spectra, freqs] = spectopo(EEG.data, 0, EEG.srate, 'plot', 'off');
power = zeros(EEG.nbchan, numel(bands));
for b = 1:numel(bands)
    inband = freqs >= bands(b).range(1) & freqs < bands(b).range(2);
    power(:, b) = mean(10.^(spectra(:, inband)/10), 2);
end
relative = bsxfun(@rdivide, power, sum(power, 2));
z = zscore(log10(power));
fid = fopen('power.csv', 'w');
fprintf(fid, 'channel,%s\n', strjoin({bands.name}, ','));
for ch = 1:EEG.nbchan
    fprintf(fid, '%s', EEG.chanlocs(ch).labels);
    fprintf(fid, ',%.2f', relative(ch, :));
    fprintf(fid, '\n');
end
fclose(fid);
written = fileread('power.csv');
clear fid
