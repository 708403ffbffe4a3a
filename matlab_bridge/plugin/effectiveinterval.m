function interval = effectiveinterval(varargin)
% Search one row of numbers for its interval of highest negentropy.
%
%   interval = effectiveinterval(x, limit, offset, constraint_left, constraint_right, ...
%       superiority, min_len)
interval = call_python(mfilename, [], varargin);
end
