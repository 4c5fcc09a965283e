"""The sentences and tables for the steps that this folder records."""

from moolab.algorithms.surrogate.narration.of_methods import *  # noqa: F403
from moolab.algorithms.surrogate.narration.of_models import *  # noqa: F403
