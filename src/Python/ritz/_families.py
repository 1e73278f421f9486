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


class MemberRun:
    """The place for the members' results. Pass it to the call that `call` makes."""

    def __init__(self, job: Job, shape: tuple[int, ...]) -> None:
        self.job, self.members = job, np.zeros(shape, _MEMBER)

    def call(self, name: str, *arguments: Any) -> dict[str, Any]:
        """Calls ritz_NAME on the matrix, and returns a `Result`'s fields other than its value."""
        job, members = self.job, self.members
        worst = STATUSES[job.call.run(name, job.handle, *arguments)]
        missed = members["status"] != 0
        if missed.any() and job._has_target():
            errors = np.fmax(members["relative_error"], members["gradient_relative_error"])[missed]
            warn(f"The tolerance was not reached for {missed.sum()} of {missed.size} functions: the relative error is "
                 f"up to {errors.max():.2g}. {_ADVICE[worst]}")
        return _plain({
            "error": members["error"].copy(), "relative_error": members["relative_error"].copy(),
            "converged": ~missed, "status": np.array(STATUSES)[members["status"]], "bounded": members["bounded"] != 0,
            "solver": _options.SOLVERS[members["solver"].max()],
            "steps": int(members["steps"].max()), "probes": int(members["probes"].max()),
        })

    def scalars(self, is_complex: bool, has_gradient: bool) -> dict[str, Any]:
        """The fields that a `ScalarResult` adds, other than its gradient."""
        members = self.members
        return _plain({
            "value": (members["value"] if is_complex else members["value"].real).copy(),
            "log_value": members["log_value"].copy(),
            "gradient_relative_error": members["gradient_relative_error"].copy() if has_gradient else None,
        })


class FamilyRun(MemberRun):
    """A `MemberRun` with the library's family."""

    def __init__(self, job: Job, family: Family) -> None:
        super().__init__(job, family.shape)
        self.handle = family._handle(job.call)

    def run(self, name: str, *arguments: Any) -> dict[str, Any]:
        """Calls ritz_family_NAME on the matrix and the family."""
        return self.call(f"family_{name}", self.handle, *arguments)


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    """A family with no axes stands for one function, whose fields are Python's own numbers."""
    return {name: x.item() if getattr(x, "shape", None) == () else x for name, x in fields.items()}
