"""Runs a family, and gives each field of its result a leading axis."""
from __future__ import annotations

from typing import Any

import numpy as np

from . import _options
from ._functions import Family
from ._job import _ADVICE, STATUSES, Job, warn

# ritz_member
_MEMBER = np.dtype([
    ("value", "c16"), ("log_value", "f8"), ("error", "f8"), ("relative_error", "f8"), ("steps", "i4"), ("probes", "i4"),
    ("gradient_relative_error", "f8"), ("status", "i4"), ("bounded", "i4"), ("solver", "i4"), ("reserved", "i4"),
])


class FamilyRun:
    """The library's family, and the place for its members' results. Pass both to the call that `run` makes."""

    def __init__(self, job: Job, family: Family) -> None:
        self.job, self.handle, self.members = job, family._handle(job.call), np.zeros(family.shape, _MEMBER)

    def run(self, name: str, *arguments: Any) -> dict[str, Any]:
        """Calls ritz_family_NAME on the matrix and the family, and returns a `Result`'s fields other than its value."""
        job, members = self.job, self.members
        worst = STATUSES[job.call.run(f"family_{name}", job.handle, self.handle, *arguments)]
        missed = members["status"] != 0
        if missed.any() and job._has_target():
            errors = np.fmax(members["relative_error"], members["gradient_relative_error"])[missed]
            warn(f"The tolerance was not reached for {missed.sum()} of {missed.size} functions: the relative error is "
                 f"up to {errors.max():.2g}. {_ADVICE[worst]}")
        return {
            "error": members["error"].copy(), "relative_error": members["relative_error"].copy(),
            "converged": ~missed, "status": np.array(STATUSES)[members["status"]], "bounded": members["bounded"] != 0,
            "solver": _options.SOLVERS[members["solver"].max()],
            "steps": int(members["steps"].max()), "probes": int(members["probes"].max()),
        }

    def scalars(self, is_complex: bool, has_gradient: bool) -> dict[str, Any]:
        """The fields that a `ScalarResult` adds, other than its gradient."""
        members = self.members
        return {
            "value": (members["value"] if is_complex else members["value"].real).copy(),
            "log_value": members["log_value"].copy(),
            "gradient_relative_error": members["gradient_relative_error"].copy() if has_gradient else None,
        }
