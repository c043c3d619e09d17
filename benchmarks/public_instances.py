"""`dbcea solve` on the public instances, scored by the folder's own score.py."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.common import parser, public, row


def main() -> None:
    options_parser = parser(__doc__)
    options_parser.add_argument("--seconds", default="5")
    options_parser.add_argument("--algorithm", default="dbcea-plus")
    options_parser.add_argument("--seed", default="1")
    options_parser.add_argument("--only", default="*", help="a pattern for the instances' names")
    options = options_parser.parse_args()
    shares, covered, at_floor = [], [], []
    row("instance", "share", "covers", "lowest TEC is the floor")
    for instance in sorted((options.folder / "instances").glob(f"{options.only}.txt")):
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch) / "result.json"
            flags = [f"--{name}={getattr(options, name)}" for name in ("seconds", "algorithm", "seed")]
            subprocess.run(
                [sys.executable, "-m", "dbcea", "solve", instance, "--out", out, *flags],
                check=True,
                capture_output=True,
            )
            verdict = subprocess.check_output([sys.executable, options.folder / "score.py", instance, out], text=True)
            lowest = json.loads(out.read_text())["solutions"][0]["tec"]
        figures = {name: float(value) for name, value in re.findall(r"(share|covers) ([\d.]+)", verdict)}
        shares.append(figures["share"])
        covered += [figures["covers"] == 1] if "covers" in figures else []
        at_floor.append(lowest == public(options.folder, instance.stem).energy_floor)
        row(instance.stem, shares[-1], figures.get("covers", ""), at_floor[-1])
    print(
        f"Share: mean {mean(shares):.3f}, least {min(shares):.3f}, "
        f"above 1 on {sum(s > 1 for s in shares)} of {len(shares)}."
    )
    print(
        f"Covers 1.00 on {sum(covered)} of {len(covered)}. "
        f"Lowest TEC is the floor on {sum(at_floor)} of {len(at_floor)}."
    )


if __name__ == "__main__":
    main()
