"""Optimality conditions, and the methods that work on gradients directly."""
