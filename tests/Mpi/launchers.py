"""Starts ranks on this machine only, over shared memory and the loopback interface."""
import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Launcher:
    name: str
    library: str
    command: list[str]


MPICH = Launcher("MPICH", "libmpich.so.12", "env UCX_TLS=self,sm mpiexec.mpich -launcher fork -hosts 127.0.0.1".split())
OPEN_MPI = Launcher("Open MPI", "libmpi.so.40", (
    "mpiexec.openmpi --oversubscribe --bind-to none --mca plm isolated --mca pml ob1 --mca btl self,vader"
    " --mca oob_tcp_if_include 127.0.0.1/8").split())

# Open MPI's launcher refuses root.
ORDINARY_USER = "setpriv --reuid=65534 --regid=65534 --clear-groups".split() if os.getuid() == 0 else []


def write_grid(path: Path, side: int, centre: float = 4.1) -> None:
    """The five-point stencil of a square grid, in Matrix Market form."""
    size = side * side
    lines = [f"{i} {i} {centre}" for i in range(1, size + 1)]
    lines += [f"{i + 1} {i} -1" for i in range(1, size) if i % side]
    lines += [f"{i + side} {i} -1" for i in range(1, size - side + 1)]
    header = ["%%MatrixMarket matrix coordinate real symmetric", f"{size} {size} {len(lines)}"]
    path.write_text("\n".join(header + lines) + "\n")
