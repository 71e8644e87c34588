"""A whole run."""
from __future__ import annotations

import json
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import xarray as xr

from . import _core
from ._calls import Callback, functions_of
from ._case import Case, Staging
from ._engine import LOCK, CaseWarning, Ranks
from ._results import read_results


def run(case: Case, model: Callback | None = None, observations: Any = None, *, observe: Callback | None = None,
        output: str | os.PathLike[str] | None = None, resume: bool = False, overwrite: bool = False, comm: Any = None,
        verbose: bool = False) -> xr.Dataset:
    """Runs a case as `sutgsf run` does, and returns what estimates.nc would have.

    case: a case file, or a dict of its tables, in which arrays and tables may stand for lists and files.
    model: `model(x, time, dt)` returns x, of shape (points, states), one step later.
    observations: a pandas table that is indexed by time, or an xarray object, in place of `observations.file`.
    observe: `observe(x, time)` returns what each point would read, in the shape (points, observations).
    output: a folder for the results and their checkpoints. `resume` and `overwrite` are then the program's flags.
    comm: an mpi4py communicator, whose ranks all make this call and get the result.
    verbose: prints what the program does.

    The functions also get the case's parameters and inputs that they have arguments for.
    """
    ranks = Ranks(comm)
    if output is None and (resume or overwrite):
        raise _core.InputError("resume and overwrite need a folder in output")
    with LOCK, tempfile.TemporaryDirectory(prefix="sutgsf-") as scratch:
        folder = Path(scratch, "results") if output is None else Path(output).absolute()
        staging = Staging(Path(scratch), folder / "inputs" if output is not None and ranks.leads else None)
        request, functions = ranks.together(lambda: (staging.request(case, observations), functions_of(model, observe)))
        request.output, request.resume, request.overwrite = folder, resume, overwrite
        request.temporary = output is None
        _core.set_quiet(not verbose)
        with staging.plain_errors():
            if not _core.run(request, *functions, ranks.handle):
                raise KeyboardInterrupt("the run was asked to stop")
        if output is None:
            result: xr.Dataset = ranks.from_leader(lambda: read_results(folder, lazily=False))
        else:
            result = ranks.together(lambda: read_results(folder, lazily=True))
    for warning in json.loads(result.attrs["summary"])["warnings"] if ranks.leads else ():
        warnings.warn(staging.plain(warning), CaseWarning, stacklevel=2)
    return result
