"""Methods built on the optimality conditions. Read `multipliers.py` first."""
