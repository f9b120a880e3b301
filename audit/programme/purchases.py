"""What a programme needs bought."""

import pandas as pd


def purchases(results: pd.DataFrame) -> pd.DataFrame:
    """What the funded packages need, by measure and size."""
    funded = results[results["selected"]]
    items = funded.assign(measure=funded["measures"].astype("str").str.split(";")).explode("measure")
    has_size = items["measure"].isin(["replace_pump", "right_size_motor", "fit_frequency_drive", "electrify"])
    is_pipe = items["measure"] == "widen_pipe"
    sizes = {
        "measure": items["measure"],
        "order_model": items["order_model"].astype("str").where(items["measure"] == "replace_pump"),
        "order_motor_kw": items["order_motor_kw"].where(has_size),
        "order_pipe_mm": items["order_pipe_mm"].where(is_pipe),
    }
    table = pd.DataFrame(
        {name: each.array for name, each in sizes.items()}
        | {"quantity": 1, "order_pipe_m": items["order_pipe_m"].where(is_pipe).array}
    )
    return table.groupby(list(sizes), dropna=False, as_index=False).sum(min_count=1)
