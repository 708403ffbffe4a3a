function result = getintervals(EEG)
% Return the activations cut at the events: a components x (events + 1) cell.
result = call_python(mfilename, EEG, {});
end
