"""The sentences and tables for the steps that this folder records."""

from moolab.algorithms.decision.narration.of_choices import *  # noqa: F403
from moolab.algorithms.decision.narration.of_conflicts import *  # noqa: F403
