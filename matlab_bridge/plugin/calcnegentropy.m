function value = calcnegentropy(x)
% Return m3^2 / 12 + (m4 - 3 * m2^2)^2 / 48, where the m are the raw moments of x.
value = call_python(mfilename, [], {x});
end
