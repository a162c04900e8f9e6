#!/usr/bin/env python3
"""Runs commands under a time limit and a memory limit on many models, and lists every run that passes one.

The time of a run is its wall time less that of reading the model. `check` may take the timeout once for each query
that it searches for. The exit status is 1 if a run passes a limit by more than the tolerance, or crashes.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

EXTENSIONS = {".xml", ".xta", ".ta", ".tck", ".hdta"}
COMMANDS = ("check", "compare", "draw", "flat")
# Asked of a model that has no query to search for. It needs the whole state space.
FALLBACK_QUERY = "A[] not deadlock"
# Done, disagreement, bad input and inconclusive. Any other status is a crash.
ORDERLY = range(4)
READING_SECONDS = 120.0
# A run is killed once it has taken so many times what it may.
PATIENCE = 5


@dataclass
class Run:
    status: int
    seconds: float
    mebibytes: float
    output: bytes


@dataclass
class Measurement:
    """One run, with its time and memory as parts of what it may use."""

    what: str
    status: int
    seconds: float
    time_part: float
    mebibytes: float
    memory_part: float

    def __str__(self) -> str:
        crash = "" if self.status in ORDERLY else f"  ended with {self.status}"
        time_used = f"{self.seconds:6.2f} s ({self.time_part:4.0%})"
        return f"{time_used} {self.mebibytes:5.0f} MiB ({self.memory_part:4.0%})  {self.what}{crash}"


class Sweep:
    def __init__(self, options: argparse.Namespace) -> None:
        self.binary: str = options.bin
        self.timeout: float = options.timeout
        self.max_memory: int = options.max_memory
        self.commands: list[str] = options.commands or ["check"]
        self.each_query: bool = options.each_query
        self.processor_time: bool = options.processor_time
        self.check_flags: list[str] = options.check_flag

    def run(self, arguments: list[str], patience: float) -> Run:
        with tempfile.TemporaryFile() as output:
            started = time.monotonic()
            child = subprocess.Popen(
                [self.binary, *arguments], stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL
            )
            killer = threading.Timer(patience, child.kill)
            killer.start()
            _, status, usage = os.wait4(child.pid, 0)
            seconds = usage.ru_utime + usage.ru_stime if self.processor_time else time.monotonic() - started
            child.returncode = os.waitstatus_to_exitcode(status)
            killer.cancel()
            output.seek(0)
            # Linux counts the peak in kibibytes.
            return Run(child.returncode, seconds, usage.ru_maxrss / 1024, output.read())

    def limited(self, arguments: list[str], reading: Run, most_queries: int = 1) -> Run:
        flags = [f"--timeout={self.timeout}", f"--max-memory={self.max_memory}M"]
        return self.run([*arguments, *flags], PATIENCE * (reading.seconds + self.timeout * most_queries) + 1)

    def measurement(self, what: str, run: Run, reading: Run, queries: int = 1) -> Measurement:
        seconds = max(run.seconds - reading.seconds, 0)
        # No limit can take back what reading has needed.
        memory_part = run.mebibytes / max(self.max_memory, reading.mebibytes)
        return Measurement(what, run.status, seconds, seconds / (self.timeout * queries), run.mebibytes, memory_part)

    def checks(self, model: Path, reading: Run, queries: int) -> Iterator[Measurement]:
        check = ["check", str(model), "--json", *self.check_flags]
        searched: list[str] = []
        if queries > 0:
            run = self.limited(check, reading, queries)
            searched = searched_formulas(run)
            yield self.measurement(f"check {model}", run, reading, len(searched) or queries)
        alone = searched if self.each_query and len(searched) > 1 else []
        for formula in alone if searched else [FALLBACK_QUERY]:
            run = self.limited([*check, f"--query={formula}"], reading)
            yield self.measurement(f"check {model} -q {formula!r}", run, reading)

    def measure(self, model: Path) -> Iterator[Measurement]:
        """Yields nothing for a file that is no valid model."""
        reading = self.run(["info", str(model), "--json"], READING_SECONDS)
        if reading.status not in ORDERLY:
            yield self.measurement(f"info {model}", reading, reading)
        if reading.status != 0:
            return
        others = {
            "compare": ["compare", str(model), f"--time-limit={self.timeout}"],
            "draw": ["draw", str(model), "--zones"],
            "flat": ["convert", str(model), "--flat", "--to=hdta"],
        }
        for command in self.commands:
            if command == "check":
                yield from self.checks(model, reading, json.loads(reading.output)["queries"])
            else:
                yield self.measurement(" ".join(others[command]), self.limited(others[command], reading), reading)


def searched_formulas(run: Run) -> list[str]:
    """The queries that may have taken time: all but the faulty ones and those of a kind that is not checked."""
    try:
        answers = json.loads(run.output)["queries"]
    except ValueError:
        return []
    return [answer["formula"] for answer in answers if answer["verdict"] not in ("unsupported", "error")]


def models(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            yield from sorted(file for file in path.rglob("*") if file.suffix in EXTENSIONS and file.is_file())
        else:
            yield path


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="models, or folders of them")
    parser.add_argument("--bin", default="target/release/hdta")
    parser.add_argument("--timeout", type=float, default=1.0, metavar="SECONDS")
    parser.add_argument("--max-memory", type=int, default=300, metavar="MIB")
    parser.add_argument("--tolerance", type=float, default=0.25, help="the part by which a limit may be passed")
    parser.add_argument("--command", dest="commands", action="append", choices=COMMANDS, help="default: check")
    parser.add_argument("--each-query", action="store_true", help="also check each query by itself")
    parser.add_argument("--check-flag", action="append", default=[], help="such as --check-flag=--trace")
    parser.add_argument("--processor-time", action="store_true", help="in place of wall time, on a busy machine")
    parser.add_argument("--all", action="store_true", help="list every run")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    sweep = Sweep(options)
    measurements: list[Measurement] = []
    overruns = 0
    for model in models(options.paths):
        for measurement in sweep.measure(model):
            measurements.append(measurement)
            is_past = max(measurement.time_part, measurement.memory_part) > 1 + options.tolerance
            is_overrun = is_past or measurement.status not in ORDERLY
            overruns += is_overrun
            if is_overrun or options.all:
                print("OVERRUN" if is_overrun else "ok     ", measurement, flush=True)
    if not measurements:
        print("no model could be read", file=sys.stderr)
        return 2
    print(f"{len(measurements)} runs, {overruns} past a limit by more than {options.tolerance:.0%}")
    print("most time:  ", max(measurements, key=lambda measurement: measurement.time_part))
    print("most memory:", max(measurements, key=lambda measurement: measurement.memory_part))
    return 1 if overruns else 0


if __name__ == "__main__":
    sys.exit(main())
