#!/usr/bin/env python3
"""Checks that Uppaal's parser, utap, accepts what hdta writes.

For each model under FOLDER that hdta reads and utap accepts, the XML and the XTA are written directly, split from the
tensor, and fused from it. An HDTA is split. utap must find no error in any of them; its warnings do not count.
Nor may hdta warn that Uppaal will refuse one of these models, which is tried without their queries.

With --table, utap must refuse exactly those models of tests/cases/refusals.tsv that have a warning there.

utap loads any library that a model imports, so use this on models that you trust.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

NETWORKS = {".xml", ".xta", ".ta"}
# utap prints warnings like errors, and exits with 2 for both. These words occur in its warnings only.
WARNINGS = (
    "$shadows_a_variable",
    "$Non-unique_id_attribute_value",
    "$Strict_invariant",
    "$Strict_bounds_on_urgent_edges",
    "$Expression_does_not_have_any_effect",
    "$Clock_guards_are_not_allowed_on_urgent_edges",
    "$It_may_be_needed_to_add_a_guard",
    "$In_the_prechart_all_conditions_are_cold",
    "_refinement_checking",
    "Deprecated __RESET__ annotation",
    "SMC requires input edges to be deterministic",
)


def errors(syntaxcheck: Path, model: Path) -> list[str]:
    """What utap holds against a file."""
    run = subprocess.run([syntaxcheck, model], capture_output=True, text=True, errors="replace", check=False)
    lines = (run.stdout + run.stderr).splitlines()
    found = [line for line in lines if line.strip() and not any(word in line for word in WARNINGS)]
    return found or (["utap crashed"] if run.returncode < 0 else [])


def convert(binary: Path, source: Path, target: Path, *flags: str) -> str | None:
    """Runs `hdta convert`, and returns its complaint if it fails."""
    command = [binary, "convert", source, "-o", target, *flags]
    run = subprocess.run([str(word) for word in command], capture_output=True, text=True, errors="replace", check=False)
    return run.stderr if run.returncode else None


def false_warnings(binary: Path, model: Path, folder: Path) -> list[str]:
    """The refusals that hdta foretells for a model that utap takes."""
    command = [str(binary), "convert", str(model), "-o", str(folder / "bare.xml"), "-q", "A[] true"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return [line for line in run.stderr.splitlines() if "Uppaal will refuse" in line]


def wrong_rows(syntaxcheck: Path, table: Path) -> list[str]:
    """The rows on which utap and the table disagree."""
    wrong = []
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "row.xta"
        for row in table.read_text().splitlines()[1:]:
            warning, text = row.split("\t")
            model.write_text(text)
            if bool(errors(syntaxcheck, model)) != (warning != "none"):
                wrong.append(row)
    return wrong


def faults(binary: Path, syntaxcheck: Path, model: Path, folder: Path) -> list[str] | None:
    """What goes wrong with one model. None if hdta or utap refuses the model itself."""
    is_network = model.suffix.lower() in NETWORKS
    tensor = folder / "tensor.hdta"
    if (is_network and errors(syntaxcheck, model)) or convert(binary, model, tensor):
        return None
    routes: dict[str, tuple[Path, list[str]]] = {"split": (tensor, [])}
    if is_network:
        routes |= {"plain": (model, []), "fused": (tensor, ["--fuse"])}
    found = false_warnings(binary, model, folder) if is_network else []
    for route, (source, flags) in routes.items():
        for target in (folder / f"{route}.xml", folder / f"{route}.xta"):
            refusal = convert(binary, source, target, *flags)
            found += [f"{target.name}: {line}" for line in ([refusal] if refusal else errors(syntaxcheck, target))[:3]]
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("syntaxcheck", type=Path, metavar="SYNTAXCHECK", help="utap's example program of that name")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--bin", type=Path, default=Path("target/release/hdta"), help="default: %(default)s")
    parser.add_argument("--at-least", type=int, default=1, metavar="N", help="fail if fewer models are checked")
    parser.add_argument("--table", type=Path, metavar="TSV", help="also check this table of refusals")
    arguments = parser.parse_args()

    wrong = wrong_rows(arguments.syntaxcheck.resolve(), arguments.table) if arguments.table else []
    for row in wrong:
        print(f"utap disagrees with this row: {row}")

    checked = skipped = refused = 0
    for model in sorted(path for path in arguments.folder.rglob("*") if path.suffix.lower() in NETWORKS | {".hdta"}):
        with tempfile.TemporaryDirectory() as folder:
            found = faults(arguments.bin.resolve(), arguments.syntaxcheck.resolve(), model, Path(folder))
        skipped += found is None
        checked += found is not None
        refused += bool(found)
        for fault in found or []:
            print(f"{model}: {fault}", flush=True)
    print(f"utap accepts all that is written for {checked - refused} of {checked} models; {skipped} are skipped")
    return int(bool(wrong) or refused > 0 or checked < arguments.at_least)


if __name__ == "__main__":
    sys.exit(main())
