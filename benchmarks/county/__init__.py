"""A made-up county that grades retrofit advice by carrying it out. No well or figure in it was measured.

It shares no formulas or constants with the adviser: only prices, costs, the discount rate and the horizon.
Its constants are engineering assumptions. Run `python -m benchmarks.county`.
"""
