function result = getalleventtypes(EEG)
% Return the event types as text, in order of first appearance.
result = call_python(mfilename, EEG, {});
end
