#!/usr/bin/env python3
"""Checks that every dependency can be used under a permissive licence, and exits with 1 if one cannot."""

import json
import re
import subprocess
import sys

# They ask for no more than a notice, so hdta can stay under MIT or Apache 2.0.
PERMITTED = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}


def is_permitted(expression: str) -> bool:
    """Evaluates an SPDX expression. AND binds more tightly than OR, which older crates write as a slash."""
    innermost = re.search(r"\(([^()]*)\)", expression)
    if innermost:
        stand_in = "MIT" if is_permitted(innermost[1]) else "forbidden"
        return is_permitted(expression[: innermost.start()] + stand_in + expression[innermost.end() :])
    choices = re.split(r" OR |/", expression)
    return any(all(part.strip() in PERMITTED for part in choice.split(" AND ")) for choice in choices)


def main() -> None:
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version", "1"]
    packages = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["packages"]
    refused = [package for package in packages if not is_permitted(package["license"] or "")]
    for package in refused:
        print(f"{package['name']} {package['version']}: {package['license'] or 'no licence is named'}")
    print(f"{len(packages) - len(refused)} of {len(packages)} packages have a permitted licence")
    sys.exit(1 if refused else 0)


if __name__ == "__main__":
    main()
