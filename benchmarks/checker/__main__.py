"""Score a plan: python -m benchmarks.checker [--shop] PART PLAN.json [PLAN.json ...]

It prints one JSON object, and exits with 1 unless every motion is safe and runnable.
"""

import argparse
import json
import sys
from pathlib import Path

from . import score


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", type=Path)
    parser.add_argument("plans", type=Path, nargs="+", help="one for each set-up")
    parser.add_argument("--shop", action="store_true", help="the shop cell's cabinet and jet")
    options = parser.parse_args()
    try:
        plans = [json.loads(file.read_text("utf-8")) for file in options.plans]
        figures = score(options.part, *plans, shop=options.shop)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print(json.dumps(figures, indent=1))
    return 0 if figures.get("safe", True) and figures.get("runnable", True) else 1


if __name__ == "__main__":
    sys.exit(main())
