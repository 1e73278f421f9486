"""Runs the command and a host program on real ranks of MPICH and Open MPI. Usage: check.py FOLDER_OF_BINARIES"""
import json
import os
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from launchers import MPICH, OPEN_MPI, ORDINARY_USER, Launcher, write_grid

BINARIES = Path(sys.argv.pop(1)).resolve()
RITZ = ["dotnet", str(BINARIES / "Ritz.Cli.dll")]
PATIENCE = 60

ESTIMATES = {
    # The gradient of the large grid crosses in several pieces.
    "log det": "logdet large.mtx --probes 10 --gradient out.mtx --direction shifted.mtx",
    "rounds with deflation": "trace small.mtx --f exp:-12 --tol 2e-2 --gradient out.mtx",
    "unit vectors": "trace tiny.mtx --f expi:0.5 --gradient out.mtx",
    "fewer probes than ranks": "diag small.mtx --f inv --probes 2 --out out.mtx",
}

# An error bar comes from differences between samples, so it carries the rounding of the quantity that it bounds.
BOUNDED = {"error": "value", "derivativeErrors": "derivatives"}


class Ranks(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(TemporaryDirectory()))
        self.folder.chmod(0o777)
        for name, side in ("tiny", 5), ("small", 40), ("large", 170):
            write_grid(self.folder / f"{name}.mtx", side)
        write_grid(self.folder / "stale.mtx", 40, centre=4.1001)
        write_grid(self.folder / "shifted.mtx", 170, centre=0.5)
        self.inputs = set(self.folder.iterdir())

    def start(self, command: list[str]) -> "subprocess.Popen[str]":
        # The limit ends the launcher, and with it the ranks, if the job hangs.
        return subprocess.Popen(
            [*ORDINARY_USER, "timeout", "-k", "5", str(PATIENCE), *command], cwd=self.folder, text=True,
            env={**os.environ, "HOME": "/nonexistent", "TERM": "xterm"},
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def succeed(self, command: list[str]) -> str:
        job = self.start(command)
        output, errors = job.communicate()
        self.assertEqual(0, job.returncode, output + errors)
        return output

    def estimate(self, command: list[str]) -> dict[str, list[float]]:
        report = json.loads(self.succeed([*command, "--json"]))
        del report["seconds"]
        self.assertEqual("lanczos", report.pop("solver"))
        rows = [line.split() for line in (self.folder / "out.mtx").read_text().splitlines() if line[0] != "%"][1:]
        (self.folder / "out.mtx").unlink()
        report["file"] = [row[2:] if len(row) > 2 else row for row in rows]
        return {field: list(np.array(value, dtype=float).ravel()) for field, value in report.items()}

    def refuse(self, launcher: Launcher, cause: str, *ranks: str) -> None:
        """Gives each rank its own arguments, and expects one message and no trace of a file."""
        words = [word for rank in ranks for word in [":", "-n", "1", *RITZ, *rank.split(), "--mpi"]][1:]
        job = self.start(launcher.command + words)
        output, errors = job.communicate()
        messages = [line for line in errors.splitlines() if line.startswith("ritz:")]
        self.assertEqual((2, "", 1), (job.returncode, output, len(messages)), errors)
        self.assertIn(cause, messages[0])
        self.assertEqual(self.inputs, set(self.folder.iterdir()))

    def test_one_two_and_three_ranks_agree_with_one_process(self) -> None:
        worst = 0.0
        for name, arguments in ESTIMATES.items():
            command = RITZ + arguments.split() + ["--solver", "lanczos"]
            alone = self.estimate(command)
            for launcher in MPICH, OPEN_MPI:
                for count in (1, 2, 3) if name == "log det" else (3,):
                    shared = self.estimate([*launcher.command, "-n", str(count), *command, "--mpi"])
                    for field, expected in alone.items():
                        with self.subTest(name, launcher=launcher.name, ranks=count, field=field):
                            gap = float(np.linalg.norm(np.subtract(shared[field], expected)))
                            size = float(np.linalg.norm(alone.get(BOUNDED.get(field, field), alone["file"])))
                            self.assertLessEqual(gap, 1e-13 * size)
                            worst = max(worst, gap and gap / size)
        print(f"largest relative difference {worst:.1e} ... ", end="", file=sys.stderr)

    def test_bad_input_ends_the_job_with_one_message(self) -> None:
        good = "logdet small.mtx --gradient out.mtx"
        for launcher in MPICH, OPEN_MPI:
            with self.subTest(launcher.name):
                self.refuse(launcher, "Rank 1: ", good, good.replace("small", "missing"))
                self.refuse(launcher, "different matrices", good, good.replace("small", "stale"))
                self.refuse(launcher, "domain of log", *[f"{good} --shift -1"] * 2)
        self.refuse(MPICH, "missing.mtx", good.replace("small", "missing"), good)
        for option in ("--seed 1", "--reorth full"):
            self.refuse(MPICH, "different matrices or options", good, f"{good} {option}")
        self.refuse(MPICH, "does not exist", *["logdet small.mtx --gradient nowhere/out.mtx"] * 2)
        self.refuse(MPICH, "--help", *[f"{good} --probes many"] * 2)
        self.refuse(MPICH, "standard input", *["logdet -"] * 2)

    def test_a_missed_tolerance_is_printed_with_status_3(self) -> None:
        for launcher in MPICH, OPEN_MPI:
            arguments = "logdet small.mtx --tol 1e-6 --max-probes 32 --json --mpi".split()
            job = self.start([*launcher.command, "-n", "2", *RITZ, *arguments])
            output, errors = job.communicate()
            self.assertEqual((3, 32), (job.returncode, json.loads(output)["probes"]), errors)

    def test_a_killed_rank_ends_the_job_and_spares_the_old_file(self) -> None:
        (self.folder / "out.mtx").write_text("old")
        (self.folder / "out.mtx").chmod(0o666)
        endless = [*RITZ, *"logdet large.mtx --probes 20000 --steps 200 --gradient out.mtx --mpi".split()]
        noted = ["sh", "-c", 'echo $$ > "pid${PMI_RANK:-$OMPI_COMM_WORLD_RANK}"; exec "$@"', "sh", *endless]
        for launcher, victim in (MPICH, 0), (MPICH, 1), (OPEN_MPI, 0), (OPEN_MPI, 1):
            with self.subTest(launcher.name, victim=victim):
                job = self.start([*launcher.command, "-n", "2", *noted])
                ranks = [self.await_work(self.folder / f"pid{rank}") for rank in range(2)]
                os.kill(ranks[victim], signal.SIGKILL)
                output, errors = job.communicate(timeout=PATIENCE / 2)
                self.assertNotEqual(0, job.returncode)
                self.assertRegex(output + errors, "(?i)signal 9|killed")
                self.assertEqual("old", (self.folder / "out.mtx").read_text())
                self.assertEqual(self.inputs | {self.folder / "out.mtx"}, set(self.folder.iterdir()))

    def await_work(self, note: Path) -> int:
        """The process that a rank noted down, once it has computed for longer than it takes to start."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            if note.exists() and (pid := note.read_text().strip()):
                ticks = int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11])
                if ticks > 1.5 * os.sysconf("SC_CLK_TCK"):
                    note.unlink()
                    return int(pid)
            time.sleep(0.1)
        self.fail("The rank did not start.")

    def test_a_host_keeps_its_own_mpi(self) -> None:
        for launcher in MPICH, OPEN_MPI:
            host = ["dotnet", str(BINARIES / "Ritz.Mpi.Host.dll"), launcher.library]
            self.assertEqual(3, self.succeed([*launcher.command, "-n", "3", *host]).count("passed"))

    def test_mpi_is_loaded_only_when_asked_for(self) -> None:
        command = ["env", "RITZ_MPI=libmissing.so", *RITZ, "logdet", "tiny.mtx"]
        self.succeed(command)
        job = self.start([*command, "--mpi"])
        self.assertIn("tried libmissing.so", job.communicate()[1])
        self.assertEqual(2, job.returncode)


if __name__ == "__main__":
    unittest.main(verbosity=2)
