EEG = pop_loadset('epoched.set');
x = double(squeeze(EEG.data(2, :, :)));
[b, a] = butter(2, [8 13] / (EEG.srate/2));
alpha = filtfilt(b, a, x);
analytic = hilbert(alpha);
envelope = mean(abs(analytic), 2);
plv = abs(mean(exp(1i * angle(analytic)), 2));
N = 2^nextpow2(EEG.pnts);
X = fft(x .* hann(EEG.pnts), N) / EEG.pnts;
hz = linspace(0, EEG.srate/2, floor(N/2) + 1);
spectrum = mean(abs(X(1:length(hz), :)).^2, 2);
at = interp1(hz, spectrum, [6 10 20]);
line = polyfit(log(hz(5:100)), log(spectrum(5:100))', 1);
envelope = envelope(1:100:end); plv = plv(1:100:end);
clear x alpha analytic X hz spectrum EEG
