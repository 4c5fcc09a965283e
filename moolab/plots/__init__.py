"""Figures.

Each function returns a matplotlib `Figure`, which shows in a notebook and has `savefig`. Those that
take `ax=` draw on your own axes instead. pyplot and its global state are never touched.
"""

from moolab.plots.decision import *
from moolab.plots.decomposition import *
from moolab.plots.generation import *
from moolab.plots.goals import *
from moolab.plots.many import *
from moolab.plots.metamodels import *
from moolab.plots.methods import *
from moolab.plots.niches import *
from moolab.plots.operators import *
from moolab.plots.optimality import *
from moolab.plots.orders import *
from moolab.plots.pareto import *
from moolab.plots.quality import *
from moolab.plots.runs import *
from moolab.plots.sets import *
from moolab.plots.sketches import *
from moolab.plots.sorting import *
from moolab.plots.studies import *
from moolab.plots.sweeps import *
from moolab.plots.volume import *
