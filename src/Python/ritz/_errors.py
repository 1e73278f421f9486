"""The exceptions and the warning, and which status of the C library stands for each."""
import numpy as np


class NotHermitianError(ValueError):
    """The matrix is not equal to its conjugate transpose, and ``general=True`` was not given."""


class DomainError(np.linalg.LinAlgError):
    """The spectrum reaches where the function is not defined, as for the log of an indefinite matrix."""


class ConvergenceWarning(RuntimeWarning):
    """A result missed its tolerance. Its error estimate still holds."""


_EXCEPTIONS: dict[int, type[Exception]] = {
    -1: ValueError,
    -2: NotHermitianError,
    -3: DomainError,
    -4: FloatingPointError,
    -5: MemoryError,
    -10: OSError,
}


def exception_for(status: int, message: str) -> Exception:
    kind = _EXCEPTIONS.get(status, RuntimeError)
    if kind is NotHermitianError:
        message += " If that is meant, pass general=True to form, apply or logdet, or directed=True for a network."
    return kind(message)
