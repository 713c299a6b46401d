"""The one workflow behind every front: read, assemble, locate, choose, explain, write.

It needs only NumPy. The plugin imports the names below, and those of ``read`` and ``write``. They
are internal to the project: scripts use the functions of ``dispersion_gis``.
"""

from ..solvers.arrays import Array
from ..solvers.dispatch import METHODS
from ..solvers.errors import CancelledError, DispersionError, InputError, OutputError
from ..solvers.floor import DEFAULT_SHARE
from ..solvers.helper_process import stop_helpers
from ..solvers.messages import Message
from . import parsing, sample
from .choose import comparisons, workflow
from .choose.history import History, NotRecordedError, RecordedSearch
from .choose.result import Result
from .combinations import Setup, check_request
from .declaration import CHOICES, MEASURED_KINDS, Spec
from .draw import bridged_gaps, line_image, map_lines
from .labels import with_labels
from .locate.survey import Survey, make_survey
from .measure.route import Route
from .measures import Measure
from .options import NOUNS, Options
from .progress import Monitor, Stage
from .ways import MATRIX, WAYS, Way
from .wording import amount_text, length_text, number, use_marks
