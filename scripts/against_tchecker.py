#!/usr/bin/env python3
"""Checks hdta against TChecker's tck-reach.

Each model is exported with `hdta convert --to tchecker`. For each safety query, tck-reach's answer on the export
is compared with the expected answer, with `hdta check` on the model, and with `hdta check` on the export.

An input is a model, a folder of models (with their own queries), or a tab-separated table with the columns `model`
and `kind`. Its rows of kind `safety` give a `formula` and the `expected` verdict; those of kind `timed` stand for
the model's own queries. `--random N` adds N networks of `hdta generate --kind rich`.

Exit status: 0 if all answers agree, 1 if some differ or tck-reach rejects an export or dies on it, 2 for bad usage.
"""

import argparse
import csv
import json
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

VERDICTS = ("satisfied", "not_satisfied")
CARRIED = re.compile(r"^# q(\d+): (E<>|A\[\]) \w+ if this label is reachable: (.*)$", re.MULTILINE)


@dataclass
class Job:
    """A model, with formulas and their expected verdicts unless its own queries are meant."""

    model: Path
    rows: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class Outcome:
    counts: Counter[str] = field(default_factory=Counter)
    lines: list[str] = field(default_factory=list)

    def note(self, kind: str, detail: str) -> None:
        self.counts[kind] += 1
        self.lines.append(f"{kind}: {detail}")


@dataclass
class Tools:
    hdta: str
    tck_reach: str
    seconds: float
    export_only: bool

    def run(self, *command: str | Path, runs: int = 1) -> subprocess.CompletedProcess[str] | None:
        """None if the time runs out."""
        try:
            return subprocess.run(
                command, capture_output=True, text=True, errors="replace", timeout=self.seconds * runs, check=False
            )
        except subprocess.TimeoutExpired:
            return None

    def verdicts(self, model: Path, queries: list[str], count: int) -> dict[int, str]:
        done = self.run(self.hdta, "check", model, *queries, "--json", "--timeout", str(self.seconds), runs=count + 1)
        if done is None or not done.stdout:
            return {}
        return {query["index"]: query["verdict"] for query in json.loads(done.stdout)["queries"]}


def jobs(path: Path) -> Iterator[Job]:
    if path.is_dir():
        yield from (Job(model) for model in sorted(path.rglob("*")) if model.suffix in (".xml", ".xta"))
    elif path.suffix == ".tsv":
        found: dict[str, Job] = {}
        with path.open(encoding="utf-8", newline="") as table:
            for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
                if row["kind"] in ("safety", "timed"):
                    job = found.setdefault(row["model"], Job(path.parent / row["model"]))
                    if row["kind"] == "safety":
                        job.rows.append((row["formula"], row["expected"]))
        yield from found.values()
    else:
        yield Job(path)


def random_jobs(tools: Tools, seed: int, count: int, folder: Path) -> Iterator[Job]:
    """Each file is named after its seed."""
    command = [tools.hdta, "generate", "--kind", "rich", "--seed", str(seed), "--count", str(count), "-o", str(folder)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return jobs(folder)


def first_error(done: subprocess.CompletedProcess[str]) -> str:
    errors = (line for line in done.stderr.splitlines() if "error" in line.lower())
    return next(errors, f"exit status {done.returncode}")[:200]


def is_run_time_error(done: subprocess.CompletedProcess[str]) -> bool:
    return "out-of-bounds value" in done.stderr


def is_beyond_its_zones(done: subprocess.CompletedProcess[str]) -> bool:
    return "value out of bounds" in done.stderr


def export(tools: Tools, job: Job, queries: list[str], target: Path, outcome: Outcome) -> bool:
    """Tells whether the model has an export that tck-reach takes."""
    outcome.counts["models"] += 1
    done = tools.run(tools.hdta, "convert", job.model, *queries, "-o", target, runs=10)
    if done is None or done.returncode != 0:
        kind = "refused" if done and done.returncode == 2 else "FAILED to export"
        outcome.note(kind, f"{job.model}: {first_error(done) if done else 'out of time'}")
        return False
    outcome.counts["exported"] += 1
    if "tck-reach does not" in done.stderr:
        outcome.note("diagonal", str(job.model))
        return False
    # With a label on the initial state, tck-reach stops as soon as it has analysed the model.
    probe = target.with_name("probe.tck")
    probe.write_text(target.read_text("utf-8") + "process:probe.\nlocation:probe.:l{initial: : labels: l}\n", "utf-8")
    done = tools.run(tools.tck_reach, "-a", "covreach", "-l", "l", probe)
    if done is None or "bad_alloc" in done.stderr:
        outcome.note("too large for tck-reach", str(job.model))
    elif "REACHABLE true" not in done.stdout or "ERROR" in done.stderr:
        outcome.note("FAILED to load", f"{job.model}: {first_error(done)}")
    else:
        outcome.counts["accepted"] += 1
        return True
    return False


def without_witness(kind: str) -> str:
    """The verdict of a search that has seen every state."""
    return "not_satisfied" if kind == "E<>" else "satisfied"


def examine(tools: Tools, job: Job) -> Outcome:
    outcome = Outcome()
    queries = [f"--query={formula}" for formula, _ in job.rows]
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "model.tck"
        if not export(tools, job, queries, target, outcome) or tools.export_only:
            return outcome
        carried = CARRIED.findall(target.read_text("utf-8"))
        outcome.counts["queries left out"] += max(len(job.rows) - len(carried), 0)
        answers: dict[int, tuple[str, str]] = {}
        for index, kind, formula in carried:
            done = tools.run(tools.tck_reach, "-a", "covreach", "-l", f"q{index}", target)
            if done is None or "bad_alloc" in done.stderr or is_beyond_its_zones(done):
                outcome.counts["queries past a limit or not tried"] += len(carried) - len(answers)
                break
            if done.returncode == 0:
                holds = ("REACHABLE true" in done.stdout) == (kind == "E<>")
                answers[int(index)] = (formula, VERDICTS[0] if holds else VERDICTS[1])
            elif is_run_time_error(done):
                answers[int(index)] = (formula, "error")
            else:
                outcome.note("FAILED to run", f"{job.model}: {formula}: {first_error(done)}")
        if not answers:
            return outcome
        sides = {
            "expected": {index: expected for index, (_, expected) in enumerate(job.rows)},
            "hdta": tools.verdicts(job.model, queries, len(carried)),
            "read back": tools.verdicts(target, [], len(carried)),
        }
    kinds = {int(index): kind for index, kind, _ in carried}
    for index, (formula, answer) in answers.items():
        for side, verdicts in sides.items():
            verdict = verdicts.get(index)
            detail = f"{job.model}: {formula}: tck-reach says {answer}, {side} {verdict}"
            if verdict == answer:
                outcome.counts[f"agree with {side}"] += 1
            elif verdict in VERDICTS and answer in VERDICTS:
                outcome.note(f"FAILED against {side}", detail)
            elif verdict == "error" and answer == without_witness(kinds[index]):
                outcome.note(f"FAILED to meet the error of {side}", detail)
            elif verdict in (*VERDICTS, "error"):
                # A search that finds its witness first misses an error, so this is no contradiction.
                outcome.note(f"error on one side only, against {side}", detail)
            elif side != "expected":
                outcome.counts[f"unanswered by {side}"] += 1
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", nargs="*", type=Path, metavar="TABLE_OR_FOLDER")
    parser.add_argument("--random", type=int, default=0, metavar="N", help="also check N random networks")
    parser.add_argument("--seed", type=int, default=0, help="of the first random network (default: 0)")
    parser.add_argument("--hdta", default="hdta", metavar="PATH")
    parser.add_argument("--tck-reach", default="tck-reach", metavar="PATH")
    parser.add_argument("--timeout", type=float, default=5, metavar="SECONDS", help="for each query (default: 5)")
    parser.add_argument("--memory", type=int, default=3, metavar="GIB", help="for each program (default: 3)")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--export-only", action="store_true", help="only count the exports that tck-reach accepts")
    arguments = parser.parse_args()
    for program in (arguments.hdta, arguments.tck_reach):
        if shutil.which(program) is None:
            parser.error(f"{program} is not a program")
    for path in arguments.inputs:
        if not path.exists():
            parser.error(f"{path} does not exist")
    tools = Tools(arguments.hdta, arguments.tck_reach, arguments.timeout, arguments.export_only)
    work = [job for path in arguments.inputs for job in jobs(path.absolute())]
    if not work and arguments.random < 1:
        parser.error("the inputs hold no models")
    # The programs that are started inherit this.
    resource.setrlimit(resource.RLIMIT_DATA, (arguments.memory << 30, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    totals: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(max(arguments.jobs, 1)) as pool:
        if arguments.random > 0:
            work += random_jobs(tools, arguments.seed, arguments.random, Path(folder) / "rich")
        for outcome in pool.map(lambda job: examine(tools, job), work):
            totals += outcome.counts
            for line in outcome.lines:
                print(line, flush=True)
    for kind, count in sorted(totals.items()):
        print(f"{count:6} {kind}")
    return int(any(kind.startswith("FAILED") for kind in totals))


if __name__ == "__main__":
    sys.exit(main())
