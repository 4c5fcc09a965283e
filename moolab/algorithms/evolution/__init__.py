"""Evolutionary operators, and one file for each population method."""
