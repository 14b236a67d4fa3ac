"""The public functions, for any host: gate, solver, result.

Each docstring is the text that the backends share. It follows the summary line that the backend
gives, and `publishing` adds the backend's graph, options, errors and example.
"""

from critedge._api.questions.cuts import *  # noqa: F403
from critedge._api.questions.plans import *  # noqa: F403
