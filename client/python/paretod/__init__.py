"""The client of Paretod, a service for multi-objective optimisation of expensive simulations.

Start from `Client`, which creates a `Session` from a `Study`.
"""

from paretod.candidate import Candidate
from paretod.client import Client
from paretod.errors import (
    AccessDeniedError,
    AlreadyExistsError,
    BrokenEvaluatorError,
    InvalidInputError,
    LimitError,
    NotFoundError,
    ParetodError,
    TryAgain,
    UnavailableError,
)
from paretod.results import Evaluation, Failure, Hypervolume, ImportSummary, PendingDesign, Status
from paretod.session import Session
from paretod.study import Constraint, Lease, Objective, Stop, Study, Variable
from paretod.study_file import load_study

__version__ = "1.0.0"

__all__ = [
    "AccessDeniedError",
    "AlreadyExistsError",
    "BrokenEvaluatorError",
    "Candidate",
    "Client",
    "Constraint",
    "Evaluation",
    "Failure",
    "Hypervolume",
    "ImportSummary",
    "InvalidInputError",
    "Lease",
    "LimitError",
    "NotFoundError",
    "Objective",
    "ParetodError",
    "PendingDesign",
    "Session",
    "Status",
    "Stop",
    "Study",
    "TryAgain",
    "UnavailableError",
    "Variable",
    "load_study",
]
