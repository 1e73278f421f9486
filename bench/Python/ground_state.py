"""Times a ground state against SciPy's eigsh, and the two take turns.

Ritz also gives the gradient, and shows that the level is not degenerate. eigsh gets a real CSR matrix that is built
beforehand, and the tolerance at which its residual matches Ritz's. Its ncv is the fastest of a few.

Usage: python3 bench/Python/ground_state.py [SITES] [TURNS] [CHAIN]   (with the package installed)
"""
import statistics
import sys
import time
from typing import Any, Callable

import numpy as np
from scipy.sparse.linalg import eigsh  # type: ignore[import]

import ritz
import spins

BASIS_SIZES = (10, 20)

# OpenBLAS's threads spin for a while after a call, and would take the cores from the next.
SPINNING_SECONDS = 0.2


def seconds(call: Callable[[], Any]) -> float:
    time.sleep(SPINNING_SECONDS)
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def race(name: str, terms: spins.Terms, sites: int, turns: int) -> None:
    matrix = spins.csr(terms, sites)
    start = np.random.default_rng(0).normal(size=2**sites)
    time.sleep(SPINNING_SECONDS)
    began = time.perf_counter()
    r = ritz.eigenvalue(ritz.PauliSum(terms), "lowest", gradient=True)
    first = time.perf_counter() - began

    def peer(ncv: int) -> None:
        values, _ = eigsh(matrix, k=1, which="SA", tol=r.residual / abs(r.value), ncv=ncv, v0=start)
        if not (r.converged and abs(values[0] - r.value) <= 1e-12 * abs(r.value)):
            raise RuntimeError("Ritz and eigsh disagree.")

    ncv = min(BASIS_SIZES, key=lambda size: seconds(lambda: peer(size)))
    calls: list[Callable[[], Any]] = [
        lambda: peer(ncv),
        lambda: ritz.eigenvalue(ritz.PauliSum(terms), "lowest", gradient=True),
        lambda: ritz.eigenvalue(ritz.PauliSum(terms), "lowest", gradient=True, threads=1),
        lambda: ritz.eigenvalue(matrix, "lowest"),
    ]
    times = [[seconds(call) for call in calls] for _ in range(turns)]
    theirs, *ours = (statistics.median(column) for column in zip(*times))
    cells = " | ".join(f"{own:.2f} ({theirs / own:.1f}x)" for own in [*ours, first])
    print(f"| {name} | {r.residual:.0e} | {theirs:.2f} | {cells} |", flush=True)


def main() -> None:
    sites, turns = (int(sys.argv[at]) if len(sys.argv) > at else usual for at, usual in ((1, 18), (2, 5)))
    chains = {
        "Ising": spins.ising(sites),
        "Heisenberg": spins.heisenberg(sites),
        "Disordered": spins.heisenberg(sites, disorder=2),
    }
    print("| Chain | Residual | eigsh | Ritz | One thread | On the CSR matrix | First call |")
    print("|---|---|---|---|---|---|---|")
    for name in sys.argv[3:] or chains:
        race(name, chains[name], sites, turns)


if __name__ == "__main__":
    main()
