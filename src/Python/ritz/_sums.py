"""Sums of Pauli strings and of matrices, with gradients by their coefficients."""
from __future__ import annotations

import ctypes
import operator
from typing import Any, Iterable, Optional

from numpy.typing import ArrayLike

from ._call import Call
from ._held import Parametric, ParametricOperator, describe, frozen_coefficients
from ._native import Handle
from ._operators import Stored, operand


class PauliSum(ParametricOperator):
    """A Hamiltonian of spins, ``H = sum(c * P for c, P in terms)``. Only its diagonal is stored.

    Every call takes it in place of a matrix, and its gradient has an entry for each coefficient.

    Parameters
    ----------
    terms : iterable of (float, str)
        Coefficients with strings such as "X0 Y3", or "I" for the identity. Site 0 is the most significant bit of a row.
    sites : int, optional
        The number of spins. By default it runs up to the highest site in the terms.

    Attributes
    ----------
    coefficients : ndarray
    operators : tuple of str
    sites : int
    shape : tuple of int
    dtype : data-type
        It is real unless a term has an odd number of Y.

    Examples
    --------
    >>> import ritz
    >>> H = ritz.PauliSum([(1.0, "Z0 Z1"), (0.5, "X1")])
    >>> H @ [1, 0, 0, 0]
    array([1. , 0.5, 0. , 0. ])
    """

    def __init__(self, terms: Iterable[tuple[float, str]], sites: Optional[int] = None) -> None:
        pairs = list(terms)
        if not all(len(pair) == 2 and isinstance(pair[1], str) and "\0" not in pair[1] for pair in pairs):
            raise TypeError('Each term must be a coefficient and then a string, such as (0.5, "X0 Z1").')
        if sites is not None and not 0 < operator.index(sites) < 2**31:
            raise ValueError(f"sites must be a small positive number, not {sites}.")
        self.operators = tuple(pair[1] for pair in pairs)
        coefficients = frozen_coefficients([pair[0] for pair in pairs], len(pairs))
        strings = (ctypes.c_char_p * len(pairs))(*(text.encode() for text in self.operators))
        handle = Handle.create("operator", "operator_pauli_sum", len(pairs), strings, coefficients, int(sites or 0))
        size, is_complex, _ = describe(handle)
        self.sites = size.bit_length() - 1
        super().__init__(Parametric(size, is_complex, len(pairs), lambda call: handle), coefficients)

    def with_coefficients(self, coefficients: ArrayLike) -> PauliSum:
        """Return the same strings with other coefficients."""
        return PauliSum(zip(frozen_coefficients(coefficients, len(self.operators)), self.operators), self.sites)

    def __reduce__(self) -> Any:
        return PauliSum, (list(zip(self.coefficients.tolist(), self.operators)), self.sites)

    def __repr__(self) -> str:
        return f"<ritz.PauliSum of {len(self.operators)} terms on {self.sites} sites>"


class LinearCombination(ParametricOperator):
    """The matrix ``sum(c * A for c, A in zip(coefficients, terms))``.

    Every call takes it in place of a matrix, and its gradient has an entry for each coefficient. If all terms are
    stored matrices, so is the sum, and it can be factored.

    Parameters
    ----------
    terms : iterable
        Hermitian matrices or operators of one size. Matrices are copied.
    coefficients : array_like
        A real number for each term.

    Attributes
    ----------
    coefficients : ndarray
    shape : tuple of int
    dtype : data-type

    Examples
    --------
    >>> import ritz
    >>> A = ritz.LinearCombination([[[1, 0], [0, 1]], [[0, 1], [1, 0]]], [2, 1])
    >>> ritz.logdet(A, gradient=True).gradient.round(6)
    array([ 1.333333, -0.666667])
    """

    def __init__(self, terms: Iterable[Any], coefficients: ArrayLike) -> None:
        self._terms = [term if isinstance(term, ParametricOperator) else operand(term, False) for term in terms]
        self._combine(coefficients)

    def with_coefficients(self, coefficients: ArrayLike) -> LinearCombination:
        """Return the same terms with other coefficients. It shares them, and the analysis of their patterns."""
        other = LinearCombination.__new__(LinearCombination)
        other.__setstate__((self._terms, coefficients))
        return other

    def __getstate__(self) -> Any:
        return self._terms, self.coefficients

    def __setstate__(self, state: Any) -> None:
        self._terms, coefficients = state
        self._combine(coefficients)

    def __repr__(self) -> str:
        return f"<ritz.LinearCombination of {len(self._terms)} terms, of shape {self.shape}>"

    def _combine(self, given: ArrayLike) -> None:
        terms = [term._operand if isinstance(term, ParametricOperator) else term for term in self._terms]
        coefficients = frozen_coefficients(given, len(terms))

        def create(call: Call) -> Handle:
            handles = [term.handle(call) for term in terms]
            return Handle.create(
                "operator", "operator_linear_combination", len(terms), addresses(handles), coefficients, keeps=handles)

        # Callbacks belong to one call. A sum of stored matrices is kept, so that it is assembled only once.
        checked = create(Call())
        is_stored = all(isinstance(term, Stored) for term in terms)
        size, is_complex, _ = describe(checked)
        super().__init__(
            Parametric(size, is_complex, len(terms), (lambda call: checked) if is_stored else create,
                       any(term.rounds_to_single for term in terms)),
            coefficients)


def addresses(handles: list[Handle]) -> Any:
    """The handles as a C array, which does not keep them alive."""
    return (ctypes.c_void_p * len(handles))(*(handle._as_parameter_ for handle in handles))
