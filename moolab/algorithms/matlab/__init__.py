"""MATLAB's `fgoalattain` and `fminimax`.

The algorithm is in `sqp.py`, which solves the problem of `minimax.py` by the quadratic programs of
`qp.py`. `scaled.py` and `reach.py` free it from the user's units, `verdict.py` tests its answer, and
`kinks.py` finishes where it cannot. The other files give it MATLAB's arguments, options and outputs.
"""
