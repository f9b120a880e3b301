"""The measures. To add one, write it as a `Measure` and list it here; its cost is a setting of the same name."""

import itertools

from audit.retrofit.measures.drive import DIRECT_DRIVE, ELECTRIFY, RIGHT_SIZE_MOTOR, SERVICE_ENGINE
from audit.retrofit.measures.measure import Measure
from audit.retrofit.measures.pump import CHANGE_SPEED, FIT_FREQUENCY_DRIVE, OVERHAUL_PUMP, TRIM_PUMP
from audit.retrofit.measures.replacement import REPLACE_PUMP
from audit.retrofit.measures.system import CLEAN_WELL, SHORTEN_PIPE, WIDEN_PIPE

# In the order in which a package names them.
MEASURES = (
    *(OVERHAUL_PUMP, TRIM_PUMP, CHANGE_SPEED, FIT_FREQUENCY_DRIVE, REPLACE_PUMP, ELECTRIFY, RIGHT_SIZE_MOTOR),
    *(SERVICE_ENGINE, WIDEN_PIPE, SHORTEN_PIPE, DIRECT_DRIVE, CLEAN_WELL),
)
_MOST_IN_A_PACKAGE = 3

Package = tuple[Measure, ...]
PACKAGES: tuple[Package, ...] = tuple(
    package
    for size in range(1, _MOST_IN_A_PACKAGE + 1)
    for package in itertools.combinations(MEASURES, size)
    if not any(one.parts & other.parts for one, other in itertools.combinations(package, 2))
)
