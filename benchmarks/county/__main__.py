"""Grade the retrofit advice on a made-up county."""

import argparse

from .score import grade, markdown
from .trial import SEED, WELLS, make_county


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.county", description=__doc__)
    parser.add_argument("--wells", type=int, default=WELLS)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--scales", type=float, nargs="+", default=[1, 0.5, 2], help="factors on the fault rates")
    options = parser.parse_args()
    if options.wells < 1 or min(options.scales) < 0:
        parser.error("--wells must be 1 or more, and --scales 0 or more")
    for scale in options.scales:
        county = make_county(options.wells, options.seed, scale)
        print(
            f"Made-up county of {options.wells:,} wells, seed {options.seed}, fault rates × {scale:g}: "
            f"budget {county.budget:,.0f}, best possible NPV {county.best_npv:,.0f}\n"
        )
        print(markdown(grade(county)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
