"""What every algorithm works on: a problem, its space of designs, and a population."""
