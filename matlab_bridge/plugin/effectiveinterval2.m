function interval = effectiveinterval2(varargin)
% The earlier search, in one pass.
%
%   interval = effectiveinterval2(x, limit, offset)
interval = call_python(mfilename, [], varargin);
end
