"""Families of forms and vectors on chains of spins, beside their hardest member and beside NumPy by hand.

Run it with the package installed. Arguments pick among: spectrum, forms, states, fit.
"""
import statistics
import sys
import time
from typing import Any, Callable

import numpy as np
import spins

import ritz
from ritz import Function

TOLERANCE, BROADENING = 1e-6, 0.1


def race(title: str, first: Callable[[], Any], second: Callable[[], Any], runs: int = 5) -> None:
    """Prints the run with the median ratio, after one that warms both up."""
    def seconds(job: Callable[[], Any]) -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    pairs = [(seconds(first), seconds(second)) for _ in range(runs + 1)][1:]
    ratio, one, other = statistics.median_low((one / other, one, other) for one, other in pairs)
    print(f"| {title} | {1e3 * one:.1f} ms | {1e3 * other:.1f} ms | {ratio:.2f} |", flush=True)


def problem(sites: int) -> tuple[Any, Any, Any]:
    """The critical Ising chain, a random unit state, and 1,000 frequencies across the spectrum."""
    state = np.random.default_rng(0).normal(size=2**sites)
    frequencies = np.linspace(-1.25 * sites, 1.25 * sites, 1000) + 1j * BROADENING
    return ritz.PauliSum(spins.ising(sites)), state / np.linalg.norm(state), frequencies


def lanczos(matrix: Any, state: Any, steps: int) -> list[tuple[float, float]]:
    previous, beta, coefficients = np.zeros_like(state), 0.0, []
    for _ in range(steps):
        w = matrix @ state
        w -= beta * previous
        alpha = w @ state
        w -= alpha * state
        beta = float(np.sqrt(w @ w))
        w *= 1 / beta
        previous, state = state, w
        coefficients.append((alpha, beta))
    return coefficients


def continued_fraction(coefficients: list[tuple[float, float]], z: Any) -> Any:
    tail = np.zeros_like(z)
    for alpha, beta in reversed(coefficients):
        tail = 1 / (z - alpha - beta**2 * tail)
    return tail


def spectrum() -> None:
    """NumPy is told the fewest steps that match Ritz's true error, and again those that just meet the tolerance."""
    H, state, z = problem(14)
    matrix = spins.csr(spins.ising(14), 14)
    found = ritz.form(H, Function.resolvent(z), state, tol=TOLERANCE)
    coefficients = lanczos(matrix, state, 3 * found.steps)
    exact = continued_fraction(coefficients, z)
    error = abs(found.value / exact - 1).max()
    assert np.all(found.converged) and (abs(found.value - exact) <= found.error + 1e-13).all()
    for goal in (error, TOLERANCE):
        steps = next(m for m in range(100, len(coefficients), 20)
                     if abs(continued_fraction(coefficients[:m], z) / exact - 1).max() <= goal)
        race(f"NumPy to {goal:.1g} in {steps} steps; Ritz in {found.steps}",
             lambda: continued_fraction(lanczos(matrix, state, steps), z),
             lambda: ritz.form(H, Function.resolvent(z), state, tol=TOLERANCE), runs=3)


def forms() -> None:
    for sites in (16, 18):
        H, state, z = problem(sites)
        betas, times, mus = np.linspace(0.02, 20, 1000), np.linspace(0.02, 20, 1000), z.real
        for name, family, hardest in [
            ("frequencies", Function.resolvent(z), Function.resolvent(1j * BROADENING)),
            ("temperatures", Function.exp(-betas), Function.exp(-betas[-1])),
            ("times", Function.expi(times), Function.expi(times[-1])),
            ("chemical potentials", Function.fermi(5, mus), Function.fermi(5, 0)),
        ]:
            race(f"1,000 {name} at {sites} spins; the hardest", lambda: ritz.form(H, family, state, tol=TOLERANCE),
                 lambda: ritz.form(H, hardest, state, tol=TOLERANCE), runs=3)


def states() -> None:
    H, real, _ = problem(16)
    state = real * np.exp(1j * np.arange(len(real)))
    for longest in (5, 20):
        family = Function.expi(np.linspace(longest / 200, longest, 200))
        race(f"A state at 200 times up to {longest}; the longest", lambda: ritz.apply(H, family, state),
             lambda: ritz.apply(H, Function.expi(longest), state), runs=3)


def fit() -> None:
    H, state, z = problem(14)
    weights = np.random.default_rng(1).normal(size=len(z))
    for broadening in (0.5, BROADENING):
        loss = Function.sum(Function.resolvent(z.real + 1j * broadening), 1j * weights, real=True)
        race(f"The gradient of a sum over 1,000 frequencies, broadened by {broadening}; of one",
             lambda: ritz.form(H, loss, state, gradient=True, tol=1e-4),
             lambda: ritz.form(H, Function.resolvent(1j * broadening), state, gradient=True, tol=1e-4), runs=3)


if __name__ == "__main__":
    print("| Two jobs | First | Second | Ratio |\n|---|---|---|---|")
    for job in (spectrum, forms, states, fit):
        if job.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            job()
