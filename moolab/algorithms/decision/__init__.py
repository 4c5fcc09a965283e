"""Which objectives conflict, and which design to choose.

Each function takes a `Result`, with its own names and signs, or a table of objectives with
`maximize=`. Designs come back as row positions, and `explain` shows the working.
"""

from moolab.algorithms.decision.choosing import knee, nearest_design, region_of_interest, trade_offs
from moolab.algorithms.decision.conflict import clusters, correlations, objective_groups
from moolab.algorithms.decision.weights import implied_weights, learn_weights

__all__ = [
    "clusters",
    "correlations",
    "implied_weights",
    "knee",
    "learn_weights",
    "nearest_design",
    "objective_groups",
    "region_of_interest",
    "trade_offs",
]
