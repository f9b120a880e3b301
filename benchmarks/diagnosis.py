"""How often a planted fault is named, and how often a sound well is accused: `python -m benchmarks.diagnosis`."""

from audit import audit_survey
from benchmarks import made_up


def naming_rate(fault: str | None, count: int) -> float:
    """Of that fault, planted alone in made-up wells; without one, of any finding."""
    results = audit_survey(made_up.wells(count, {fault: 1} if fault else {}, seed=7)).results
    return float(results["findings"].astype("str").str.contains(fault or ".").mean())


if __name__ == "__main__":
    for each in (*made_up.FAULTS, None):
        print(f"{each or 'sound wells accused':22} {naming_rate(each, 5000):6.1%}")
