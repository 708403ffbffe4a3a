function write_sample_files(EEG)
% Write a continuous dataset and its positions into the current folder, in the formats that
% make_dataset_exports.m has EEGLAB read. Nothing here calls EEGLAB or effint.

counts = round(10 * double(EEG.data(1:4, 1:4 * EEG.srate)));
labels = {EEG.chanlocs(1:4).labels};
markers = {'New Segment,,1' 'Stimulus,S101,51' 'Response,R 12,121' 'New Segment,,201' 'Comment,eyes open,250'};
write_brainvision('rec', counts, EEG.srate, labels, markers);
write_brainvision('rec.plain', counts, EEG.srate, labels, markers([2 3 5]));
status = zeros(1, size(counts, 2));
status([51:55 121:130 301:303]) = [ones(1, 5) 12 * ones(1, 10) 200 200 200];
write_edf('rec.bdf', [counts; status], EEG.srate, [labels {'Status'}], 3);
write_edf('rec.edf', counts, EEG.srate, strcat({'EEG '}, labels), 2);
write_positions(EEG.chanlocs);
end

function write_brainvision(name, counts, srate, labels, markers)
% Without empty lines, which bva-io cannot skip under Octave.
common = sprintf('[Common Infos]\nDataFile=%s.eeg\n', name);
channels = [num2cell(1:numel(labels)); labels];
markers = [num2cell(1:numel(markers)); markers];
write_file([name '.vhdr'], [sprintf('Brain Vision Data Exchange Header File Version 1.0\n'), common, ...
    sprintf(['MarkerFile=%s.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=%d\n' ...
    'SamplingInterval=%g\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n'], name, numel(labels), 1e6 / srate), ...
    sprintf('Ch%d=%s,,0.1\n', channels{:})]);
write_file([name '.vmrk'], [sprintf('Brain Vision Data Exchange Marker File, Version 1.0\n'), common, ...
    sprintf('[Marker Infos]\n'), sprintf('Mk%d=%s,1,0\n', markers{:})]);
write_file([name '.eeg'], little_endian(counts, 2));
end

function write_edf(name, counts, srate, labels, width)
% Records of a second. With samples three bytes wide, it is a BDF.
[records, count] = deal(size(counts, 2) / srate, numel(labels));
[version, kind] = deal(double('0       '), ' ');
if width == 3
    [version, kind] = deal([255 double('BIOSEMI')], '24BIT');
end
each = @(format, value) repmat(sprintf(format, value), 1, count);
largest = 3000 + 27000 * strcmp(labels, 'Status');
bytes = [version, double([sprintf('%-160s01.01.2012.00.00%-8d%-44s%-8d%-8d%-4d', 'X', 256 * (count + 1), kind, records, 1, count), ...
    sprintf('%-16s', labels{:}), each('%-80s', ' '), each('%-8s', 'uV'), sprintf('%-8d', -largest), ...
    sprintf('%-8d', largest), each('%-8d', -30000), each('%-8d', 30000), each('%-80s', ' '), ...
    each('%-8d', srate), each('%-32s', ' ')])];
for n = 1:records
    bytes = [bytes, little_endian(counts(:, (n - 1) * srate + (1:srate))', width)];
end
write_file(name, bytes);
end

function write_positions(chanlocs)
% Not the dataset's own positions, so that reading them changes it.
for n = 1:numel(chanlocs)
    row = chanlocs(n);
    [x, y, z] = deal(row.X + n, row.Y - 2, 1.1 * row.Z + 3);
    lines(n, :) = {sprintf('%d %g %g %s\n', n, row.theta - n, 0.9 * row.radius, row.labels), ...
        sprintf('%s %g %g %g\n', row.labels, -y, x, z), ...
        sprintf('%d %g %g %g %s\n', n, -y, x, z, row.labels), ...
        sprintf('%d %g %g %s\n', n, row.sph_theta - n, row.sph_phi - 4, row.labels), ...
        sprintf('EEG %s %g %g 85\n', row.labels, (-1) ^ n * (10 + 11 * n), 70 - 17 * n)};
end
names = {'cap.locs' 'cap.sfp' 'cap.xyz' 'cap.sph' 'cap.elp'};
for n = 1:numel(names)
    write_file(names{n}, [lines{:, n}]);
end
write_file('landmarks.sfp', [sprintf('FidNz 0 90 -20\nFidT9 -70 1 -30\nFidT10 70 1 -30\n'), lines{:, 2}]);
end

function bytes = little_endian(numbers, width)
bytes = reshape(mod(floor(numbers(:)' ./ 256 .^ (0:width - 1)'), 256), 1, []);
end

function write_file(name, bytes)
file = fopen(name, 'w');
fwrite(file, double(bytes), 'uint8');
fclose(file);
end
