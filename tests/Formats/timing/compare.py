"""Prints the table of reading times in docs/files.md. Build this folder in Release first."""
import os
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np
import scipy.io  # type: ignore[import]

ROOT = Path(__file__).resolve().parents[3]
DATA = Path(os.environ.get("RITZ_DATA", ROOT.parent / "shared/data"))
READER = ROOT / "artifacts/bin/Ritz.Formats.Timing/release/Ritz.Formats.Timing.dll"


def generate(folder: Path) -> list[Path]:
    """The largest shared graph with random values, and as one and ten disjoint copies of its edge list."""
    edges = np.loadtxt(DATA / "graphs/web-NotreDame-undirected.txt.gz", dtype=np.int64)
    size = edges.max() + 1
    values = np.random.default_rng(1).normal(size=len(edges))
    paths = [folder / name for name in ["web-real.mtx", "web-1x.txt", "web-10x.txt"]]
    with paths[0].open("w") as file:
        file.write(f"%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {len(edges)}\n")
        file.writelines(f"{j + 1} {i + 1} {x:.16e}\n" for (i, j), x in zip(edges.tolist(), values.tolist()))
    for path, copies in zip(paths[1:], [1, 10]):
        with path.open("w") as file:
            for copy in range(copies):
                file.writelines(f"{i}\t{j}\n" for i, j in (edges + copy * size).tolist())
    return paths


def report(path: Path) -> None:
    first, best, peak = map(float, subprocess.check_output(["dotnet", READER, path]).split())
    peer = " | "
    if ".mtx" in path.suffixes:
        seconds = min(timeit.repeat(lambda: scipy.io.mmread(path), number=1, repeat=3))
        peer = f"{seconds * 1e3:.0f} | {seconds / first:.1f}x, {seconds / best:.0f}x"
    print(f"| {path.name} | {first * 1e3:.0f} | {best * 1e3:.1f} | {peak / 1e6:.0f} | {peer} |")


if __name__ == "__main__":
    print(f"| File | First, ms | Warm, ms | Peak, MB | SciPy {scipy.__version__}, ms | Ratio: first, warm |")
    print("|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for item in [DATA / "matrices/nos3.mtx", DATA / "matrices/bcsstk16.mtx.gz", *generate(Path(scratch))]:
            report(item)
