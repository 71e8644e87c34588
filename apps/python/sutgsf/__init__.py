"""State estimation with the scaled unscented transform Gaussian sum filter. docs/python.md is the manual."""
from . import figures
from ._core import InputError, RunError
from ._core import version as __version__
from ._engine import CaseWarning
from ._filter import Estimate, Filter
from ._run import run

__all__ = ["CaseWarning", "Estimate", "Filter", "InputError", "RunError", "__version__", "figures", "run"]

for _error in (InputError, RunError):
    _error.__module__ = __name__
