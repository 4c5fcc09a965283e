"""Numbers that say how good a set of points is."""

from moolab.algorithms.indicators.attaining import (
    attainment,
    attainment_difference,
    attainment_surface,
)
from moolab.algorithms.indicators.comparison import better, epsilon, r2
from moolab.algorithms.indicators.distances import (
    averaged_hausdorff,
    gamma,
    gd,
    hausdorff,
    igd,
    igd_plus,
)
from moolab.algorithms.indicators.evenness import delta, spacing
from moolab.algorithms.indicators.progress import Consolidation, archive_metrics
from moolab.algorithms.indicators.scale import shared_scale
from moolab.algorithms.indicators.volume import hv_contributions, hypervolume, hypervolume_estimate
from moolab.algorithms.indicators.volume_by_hand import hypervolume_slices, hypervolume_sweep

__all__ = [
    "Consolidation",
    "archive_metrics",
    "attainment",
    "attainment_difference",
    "attainment_surface",
    "averaged_hausdorff",
    "better",
    "delta",
    "epsilon",
    "gamma",
    "gd",
    "hausdorff",
    "hv_contributions",
    "hypervolume",
    "hypervolume_estimate",
    "hypervolume_slices",
    "hypervolume_sweep",
    "igd",
    "igd_plus",
    "r2",
    "shared_scale",
    "spacing",
]
