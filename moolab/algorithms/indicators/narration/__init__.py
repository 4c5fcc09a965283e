"""The sentences and tables for the steps that this folder records."""

from moolab.algorithms.indicators.narration.of_comparisons import *  # noqa: F403
from moolab.algorithms.indicators.narration.of_distances import *  # noqa: F403
from moolab.algorithms.indicators.narration.of_volumes import *  # noqa: F403
