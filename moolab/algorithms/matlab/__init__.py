"""`fgoalattain` and `fminimax`, with MATLAB's arguments, options and outputs."""
