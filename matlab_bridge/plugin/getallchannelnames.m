function result = getallchannelnames(EEG)
% Return the channels' labels.
result = call_python(mfilename, EEG, {});
end
