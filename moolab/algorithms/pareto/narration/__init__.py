"""The sentences and tables for the steps that this folder records."""

from moolab.algorithms.pareto.narration.of_crowding import *  # noqa: F403
from moolab.algorithms.pareto.narration.of_orders import *  # noqa: F403
from moolab.algorithms.pareto.narration.of_sorting import *  # noqa: F403
from moolab.algorithms.pareto.narration.of_survival import *  # noqa: F403
