#!/usr/bin/env python3
"""Holds hdta against itself on many random models, and shrinks each model that shows a difference.

| check        | what must give the answers of the plain `hdta check`            |
|--------------|-----------------------------------------------------------------|
| engines      | the region engine; the numbers of discrete states too           |
| reductions   | the search with no reduction, and with each one alone           |
| threads      | one thread, and four                                            |
| translations | the tensor and the 1DTA of a network; the split of an HDTA      |
| traces       | `check --trace`, which replays each witness                     |
| compare      | (`hdta compare` must find no difference)                        |

Exit status: 0 no difference, 1 some, 2 bad usage.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

CHECKS = ("engines", "reductions", "threads", "translations", "traces", "compare")
REDUCTIONS = ("local-time", "partial-order", "slicing", "symmetry", "random-runs")
OPEN = ("unknown", "unsupported")

# By the query's index: its formula, its verdict and its values.
Answers = dict[int, tuple[str, str, list[str]]]


class CrashError(Exception):
    """hdta ended in a way that no model may cause."""


def error_may_be_missed(formula: str, *verdicts: str) -> bool:
    """Whether one side met a run-time error, and the other answered without the whole state space."""
    exhaustive = "not_satisfied" if formula.startswith("E<>") else "satisfied"
    early = formula.startswith(("E[]", "A<>", "sup", "inf", "bounds")) or exhaustive not in verdicts
    return verdicts.count("error") == 1 and early


@dataclass
class Trial:
    """The checks on one model."""

    binary: Path
    model: Path
    timeout: str
    tally: Counter[str] = field(default_factory=Counter)

    def run(self, *arguments: str | Path, text: str | None = None) -> subprocess.CompletedProcess[str]:
        """Runs hdta, with `text` on its standard input."""
        run = subprocess.run([self.binary, *arguments], input=text, capture_output=True, text=True, check=False)
        if run.returncode not in range(4):
            raise CrashError(f"`{arguments[0]}` ended with {run.returncode}: {run.stderr.strip()}")
        return run

    def answers(self, *flags: str, text: str | None = None) -> Answers:
        """The answers on the model, or on `text`."""
        run = self.run("check", "-" if text else self.model, "--json", "--timeout", self.timeout, *flags, text=text)
        if not run.stdout:
            raise CrashError(f"`check {' '.join(flags)}` gave no answers: {run.stderr.strip()}")
        queries = json.loads(run.stdout)["queries"]
        self.tally["witnesses replayed"] += sum("trace" in query for query in queries)
        return {query["index"]: (query["formula"], query["verdict"], query.get("values", [])) for query in queries}

    def sides(self, check: str) -> Iterator[tuple[str, Answers]]:
        """The other ways in which `check` gets the answers."""
        if check == "translations":
            for target in ("uppaal",) if self.model.suffix == ".hdta" else ("hdta", "1dta"):
                written = self.run("convert", self.model, "--to", target).stdout
                self.tally["translations refused"] += not written
                yield f"--to {target}", self.answers(text=written) if written else {}
        alone = [[other for other in REDUCTIONS if other != kept] for kept in (None, *REDUCTIONS)]
        variants: dict[str, Sequence[tuple[str, ...]]] = {
            "engines": [("--engine", "regions")],
            "reductions": [("--without", ",".join(off)) for off in alone],
            "threads": [("--threads", "1"), ("--threads", "4")],
            "traces": [("--trace",)],
        }
        for flags in variants.get(check, []):
            yield " ".join(flags), self.answers(*flags)

    def differences(self, check: str, plain: Answers) -> Iterator[str]:
        """What `check` finds wrong."""
        for side, answers in self.sides(check):
            for index, answer in answers.items():
                formula, ours, theirs = plain[index][0], plain[index][1:], answer[1:]
                # A witness that does not replay turns its verdict to `unknown`.
                undecided = ours[0] in OPEN or (theirs[0] in OPEN and check != "traces")
                undecided |= error_may_be_missed(formula, ours[0], theirs[0])
                self.tally["answers left open" if undecided else "answers compared"] += 1
                if not undecided and ours != theirs:
                    yield f"{formula}: {ours}, but {theirs} with {side}"
        if check == "engines":
            info = ("info", self.model, "--states", "--json", "--timeout", self.timeout, "--engine")
            counts = [json.loads(self.run(*info, name).stdout).get("discrete_states") for name in ("zones", "regions")]
            if None not in counts and counts[0] != counts[1]:
                yield f"{counts[0]} discrete states, but {counts[1]} with --engine regions"
        if check == "compare":
            run = self.run("compare", self.model, "--timeout", self.timeout)
            self.tally[f"comparisons with status {run.returncode}"] += 1
            if run.returncode == 1:
                yield run.stdout

    def failure(self, checks: list[str]) -> tuple[str, str] | None:
        """The first check that fails, and how."""
        check = checks[0]
        try:
            plain = self.answers()
            for check in checks:
                if difference := next(self.differences(check, plain), None):
                    return check, difference
        except CrashError as crash:
            return check, str(crash)
        return None


def examine(options: argparse.Namespace, model: Path) -> Counter[str]:
    """Checks one model. If it fails, says so, and keeps a shrunk copy on request."""
    trial = Trial(options.bin, model, options.timeout, Counter(models=1))
    if failure := trial.failure(options.check or list(CHECKS)):
        trial.tally["failures"] += 1
        print(f"{model.name}: {failure[0]}: {failure[1]}", flush=True)
        if options.keep:
            again = ("--bin", options.bin, "--timeout", options.timeout, "--check", failure[0])
            options.keep.mkdir(parents=True, exist_ok=True)
            trial.run("shrink", model, "-o", options.keep / model.name, "--", sys.executable, __file__, *again)
    return trial.tally


def main() -> int:
    """Runs the checks, and prints the totals."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="*", type=Path, help="check these in place of random ones")
    parser.add_argument("--bin", type=Path, default=Path("target/release/hdta"), help="the hdta to test")
    parser.add_argument("--kind", choices=("network", "hdta", "rich"), default="network")
    parser.add_argument("--seed", default="0", help="the first seed")
    parser.add_argument("--count", default="1000", help="the number of models")
    parser.add_argument("--check", action="append", choices=CHECKS, help="may be repeated (default: all)")
    parser.add_argument("--timeout", default="10", metavar="SECONDS", help="for each query")
    parser.add_argument("--jobs", type=int, default=1, help="models at a time")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="shrink each failing model into this folder")
    options = parser.parse_args()
    if not options.bin.is_file():
        parser.error(f"{options.bin} is missing: run `cargo build --release`, or give --bin")
    options.bin = options.bin.resolve()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        if not options.models:
            generate = ("generate", "--kind", options.kind, "--seed", options.seed, "--count", options.count)
            if subprocess.run([options.bin, *generate, "-o", folder], check=False).returncode:
                return 2
            options.models = sorted(Path(folder).iterdir(), key=lambda model: int(model.stem))
        totals = sum(pool.map(lambda model: examine(options, model), options.models), Counter[str]())
    print(", ".join(f"{count} {what}" for what, count in {"failures": 0, **totals}.items()))
    return 1 if totals["failures"] else 0


if __name__ == "__main__":
    sys.exit(main())
