"""Dominance and what is built on it: orders, fronts, ranks, crowding, survival and archives."""
