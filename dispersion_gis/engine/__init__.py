"""The one workflow behind every front: read, assemble, locate, choose, write. Needs only NumPy.

This is the plugin's front door, with ``read`` and ``write`` for what goes in and comes out. It is
internal to the project: scripts use the functions of ``dispersion_gis``.
"""

from ..solvers.api import METHODS
from ..solvers.arrays import Array
from ..solvers.errors import CancelledError, DispersionError, InputError, OutputError
from . import parsing, sample
from .choose import workflow
from .choose.result import Result
from .locate.survey import make_survey
from .options import Options, Spec
from .progress import Monitor
from .wording import distance_text
