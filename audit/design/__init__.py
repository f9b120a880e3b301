"""Five calculators. Each module has a `Case`, and a `solve` that turns one into a `Result`."""

NAMES = ("well", "station", "booster", "sprinkler", "spray")
