"""MATLAB's `fgoalattain` and `fminimax`.

The algorithm is in `sqp.py`, which solves the problem of `minimax.py` by the quadratic programs of
`qp.py`. The other files give it MATLAB's arguments, options and outputs.
"""
