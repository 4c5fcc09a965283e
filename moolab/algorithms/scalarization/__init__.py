"""Sweeps: one single-objective solve per point of the front.

Read `subproblem.py`, then `sweep.py`, then any method's file. Below them lies numerical machinery
that no method needs to know:

    anchors.py, ties.py       each objective alone, with the others breaking ties
    scales.py                 the problem's ranges and noise, measured at the anchors
    search.py, restarts.py    where a solve starts, and how often
    scaled.py, solver.py      one solve with SLSQP, in units where every number is near 1
    cuts.py                   the test that an answer is optimal, which also finishes at kinks
    verdict.py                the message
"""
