"""Sweeps: one single-objective solve per point of the front.

Read `subproblem.py`, then `sweep.py`, then any method's file. Below them lies numerical machinery
that no method needs to know: `anchors.py`, `search.py` (where to start a solve) and `solver.py`.
"""
