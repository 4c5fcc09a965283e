"""Methods that find each point of the front by solving one single-objective subproblem."""
