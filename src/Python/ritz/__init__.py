"""Functions of large matrices and their gradients: log det A, tr f(A), diag f(A), u* f(A) v and f(A) v.

>>> import ritz
>>> r = ritz.logdet([[2, 1], [1, 2]], gradient=True)
>>> round(r.value, 6), r.converged
(1.098612, True)

Every call takes these keyword options. None stands for the default.

tol, atol : float
    The relative error to reach, and an absolute error that is also enough.
solver : {"auto", "lanczos", "direct"}
    By default, the one that is predicted to be faster. An exact trace may take twice as long as an estimate.
spectrum : (float, float)
    Limits that you know to hold every eigenvalue. They let a run stop sooner.
steps, max_steps : int
    A fixed number of Lanczos steps, or the most that a run may take.
threads, memory_budget : int
    The most threads, and the most bytes beyond the matrix. The number of threads changes no bit of a result.
precision : {"double", "single"}
basis : {"auto", "store", "replay"}
reorthogonalization : {"none", "full"}
    How Lanczos holds its vectors.
progress : callable
    ``progress(steps, probes, relative_error)`` is called every few steps or probes. An exception in it ends the call.

Log determinants, traces and diagonals also take these.

probes, max_probes : int
    A fixed number of probes, or the most that the tolerance may call for.
gradient_tol : float
    The relative error that the gradient must reach. By default Ritz aims for 2e-2 within 256 probes.
directions : list of matrices
    A log determinant or a trace is differentiated along each, which gives its `derivatives`.
seed : int
probing : {"auto", "coloring", "random"}
distribution : {"rademacher", "gaussian"}
    How the probes are drawn.
deflation : int
    How many dominant directions are summed exactly.
preconditioner : {"jacobi", "none"} or (operator, float)
    For a log determinant. Your own P is a pair: the Hermitian P^(-1/2), and log det P.

`ritz.cholesky` factors a matrix once for many questions, and `ritz.explain` says which solver a call would take.
`ritz.network` ranks the edges and nodes of a graph, and `ritz.hamiltonian` learns a `PauliSum` from observations.
`ritz.gp` has a Gaussian-process regressor.
`ritz.torch` and `ritz.jax` have the calls as differentiable functions. Each has to be imported on its own.
"""
import importlib as _importlib
import typing as _typing

from . import _native, hamiltonian, network
from ._callbacks import CallbackOperator
from ._density import DensityResult, density
from ._eigenvalues import EigenvalueResult, eigenvalue
from ._errors import ConvergenceWarning, DomainError, NotHermitianError
from ._explain import Explanation, explain
from ._factor import Cholesky, cholesky
from ._files import MatrixFile, read
from ._forms import apply, form, jacobian_vector_product, vector_jacobian_product
from ._functions import Family, Function
from ._graphs import laplacian
from ._matvec import Operator
from ._operators import SparseMatrix
from ._results import DiagonalResult, FormResult, Result, Sensitivity, TraceResult
from ._sums import LinearCombination, PauliSum
from ._thermal import ThermalResult, entries, thermal
from ._traces import diagonal, logdet, trace

__version__: str = _native.library().ritz_version().decode()

__all__ = [
    "CallbackOperator",
    "Cholesky",
    "ConvergenceWarning",
    "DensityResult",
    "DiagonalResult",
    "DomainError",
    "EigenvalueResult",
    "Explanation",
    "FormResult",
    "Family",
    "Function",
    "LinearCombination",
    "MatrixFile",
    "NotHermitianError",
    "Operator",
    "PauliSum",
    "Result",
    "Sensitivity",
    "SparseMatrix",
    "ThermalResult",
    "TraceResult",
    "apply",
    "cholesky",
    "density",
    "diagonal",
    "eigenvalue",
    "entries",
    "explain",
    "form",
    "hamiltonian",
    "jacobian_vector_product",
    "laplacian",
    "logdet",
    "network",
    "read",
    "thermal",
    "trace",
    "vector_jacobian_product",
]

if _typing.TYPE_CHECKING:
    from . import gp as gp  # noqa: F401
else:
    def __getattr__(name):
        """`gp` waits for its first use, since it imports scikit-learn where that is installed."""
        if name != "gp":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return _importlib.import_module(".gp", __name__)
