function EFFINTS = lazorenko_calceffectiveintervals(EEG, varargin)
% Find the effective intervals of the channels' amplitudes.
%
%   EFFINTS = lazorenko_calceffectiveintervals(EEG, eventtypes, left_ms, right_ms)
EFFINTS = call_python(mfilename, EEG, varargin);
end
