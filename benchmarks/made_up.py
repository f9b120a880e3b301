"""Made-up wells, for the sample, the benchmarks and the tests of the diagnosis. None describes a real well.

The formulas here are deliberately not the product's: a simulation that shared its models could not test them.
`python -m benchmarks.made_up` writes the sample survey again.
"""

from pathlib import Path

import numpy as np
import pandas as pd

FAULTS = (
    *("oversized_motor", "overloaded_motor", "low_pump_efficiency", "head_mismatch", "pipe_loss"),
    *("throttled_valve", "excess_drawdown", "poor_belt_drive", "low_power_factor", "thirsty_engine"),
)
_MOTORS_KW = np.array([2.2, 3, 4, 5.5, 7.5, 9.2, 11, 13, 15, 18.5, 22, 25, 30, 37, 45, 55, 75, 90, 110, 132, 160])
_BORES_MM = np.array([40, 50, 65, 80, 100, 125, 150, 200])


def wells(count: int, chances: dict[str, float], seed: int = 1, diesel_share: float = 0.1) -> pd.DataFrame:
    """Tests with 2 % of noise on flow and 1 % on power and level. Each fault strikes with its chance."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> np.ndarray:
        return random.uniform(low, high, count)

    def noisy(values: np.ndarray, share: float, decimals: int) -> np.ndarray:
        return np.round(values * random.normal(1, share, count), decimals)

    has = {fault: random.random(count) < chances.get(fault, 0) for fault in FAULTS}
    is_diesel = (random.random(count) < diesel_share) | has["thirsty_engine"]
    is_diesel &= ~has["low_power_factor"] & ~has["overloaded_motor"]
    is_surface = is_diesel | has["poor_belt_drive"]
    township = random.integers(0, max(6, count // 300), count)
    rated_flow = random.choice([20, 32, 40, 50, 63, 80, 100], count, p=[0.05, 0.2, 0.2, 0.25, 0.15, 0.1, 0.05])
    static = np.where(is_surface, between(12, 22), (24 + 5 * (township % 6)) * between(0.8, 1.25))
    drawdown = np.where(has["excess_drawdown"], np.maximum(static * between(0.6, 1), 13), between(2, 7))
    height, flow = np.round(between(0.5, 1.5), 1), rated_flow * between(0.93, 1.07)
    lift, length = static + drawdown + height, np.round(static + drawdown + between(6, 12))
    size = np.searchsorted(_BORES_MM, np.sqrt(rated_flow / 3600 / 1.9 * 4 / np.pi) * 1000)
    bore = _BORES_MM[np.maximum(size - 2 * has["pipe_loss"], 0)]
    # Darcy's formula, for rusty steel.
    friction = between(0.030, 0.040) * length / (bore / 1000) * (flow / 3600 / (np.pi * (bore / 2000) ** 2)) ** 2 / 19.6
    throttle = np.where(has["throttled_valve"], lift * between(0.2, 0.5), 0)
    head = lift + friction + throttle
    rated_head = np.round(head * np.where(has["head_mismatch"], between(1.5, 2), between(0.96, 1.1)))
    pump = np.interp(rated_flow, [20, 50, 100], [0.69, 0.745, 0.775]) + between(-0.03, 0.02)
    pump *= np.where(has["low_pump_efficiency"], between(0.5, 0.76), 1) * np.where(
        has["head_mismatch"], between(0.75, 0.88), 1
    )
    belt = np.select([has["poor_belt_drive"], is_diesel], [between(0.85, 0.92), 0.95], 1)
    shaft = flow * head / 367.1 / pump / belt
    wanted = np.select(
        [has["oversized_motor"], has["overloaded_motor"]], [np.where(is_diesel, 3.6, between(2.3, 3)), 0.68], 1.08
    )
    rated = _MOTORS_KW[np.minimum(np.searchsorted(_MOTORS_KW, shaft * wanted), len(_MOTORS_KW) - 1)]
    full_load = np.where(
        is_surface,
        np.interp(rated, [3, 11, 55], [0.815, 0.876, 0.92]),
        np.interp(rated, [3, 15, 55], [0.74, 0.80, 0.85]),
    )
    motor = (full_load + between(-0.02, 0.02)) * np.interp(
        shaft / rated, [0.1, 0.25, 0.5, 0.75, 1, 1.5], [0.6, 0.83, 0.96, 1, 1, 0.96]
    )
    burn = (
        between(0.25, 0.28)
        * np.interp(shaft / rated, [0.2, 0.5, 0.8], [1.7, 1.18, 1])
        * np.where(has["thirsty_engine"], between(1.35, 1.7), 1)
    )
    factor = np.where(has["low_power_factor"], between(0.52, 0.66), np.interp(shaft / rated, [0.3, 0.8], [0.72, 0.84]))
    stages = np.maximum(np.round(rated_head / 13), 1).astype(int)
    model = "200QJ" + pd.Series(rated_flow).astype("str") + "-" + pd.Series(rated_head.astype(int)).astype("str")
    return pd.DataFrame(
        {
            "well_id": "W" + pd.Series(np.arange(1, count + 1)).astype("str").str.zfill(4),
            "township": "T" + pd.Series(township).astype("str"),
            "flow_m3h": noisy(flow, 0.02, 1),
            "static_level_m": np.round(static, 2),
            "dynamic_level_m": np.round(static + np.maximum(drawdown + random.normal(0, 0.01, count) * lift, 0.3), 2),
            "outlet_height_m": height,
            "pressure_before_valve_kpa": np.where(throttle > 0, np.round(throttle * 9.81), np.nan),
            "input_power_kw": np.where(is_diesel, np.nan, noisy(shaft / motor, 0.01, 2)),
            "power_factor": np.where(is_diesel, np.nan, noisy(factor, 0.015, 2)),
            "fuel_kg_h": np.where(is_diesel, noisy(shaft * burn, 0.02, 2), np.nan),
            "annual_hours": np.round(random.lognormal(6.6, 0.5, count).clip(100, 4000), -1),
            "pump_model": (model + "/" + pd.Series(stages).astype("str")).where(~is_surface),
            "rated_flow_m3h": np.where(is_surface, rated_flow, np.nan),
            "rated_head_m": np.where(is_surface, rated_head, np.nan),
            "motor_rated_kw": rated,
            "transmission": np.select([has["poor_belt_drive"], is_diesel], ["flat_belt", "v_belt"], "direct"),
            "pipe_diameter_mm": bore,
            "pipe_length_m": length,
        }
    )


def county(count: int, seed: int = 1) -> pd.DataFrame:
    """With faults about as common as field surveys find them."""
    return wells(
        count,
        dict.fromkeys(FAULTS, 0.03) | {"low_pump_efficiency": 0.45, "head_mismatch": 0.18, "oversized_motor": 0.08},
        seed,
    )


def write_sample(path: Path) -> None:
    from audit.core.wording import say
    from audit.report.words.formats import heading

    random, table = np.random.default_rng(2), county(320)
    place = table["township"].str[1:].astype(int).to_numpy()
    table["township"] = np.array(["东关镇", "柳林乡", "河湾镇", "杨庄乡", "北岗镇", "沙洼乡"])[place]
    table.insert(1, "county", "示例县")
    table.insert(
        3,
        "village",
        [
            f"{name}村"
            for name in random.choice(list("前后东西南北"), len(table)) + np.array(list("王李张赵刘陈"))[place]
        ],
    )
    table["well_id"] = [f"{each + 1:02}-{number:04}" for number, each in enumerate(place, 1)]
    table.insert(
        4, "test_date", pd.Timestamp("2026-04-01") + pd.to_timedelta(6 * place + random.integers(0, 6, len(table)), "D")
    )
    table["longitude"] = np.round(115.1 + 0.11 * (place % 3) + random.normal(0, 0.025, len(table)), 4)
    table["latitude"] = np.round(37.4 + 0.09 * (place // 3) + random.normal(0, 0.02, len(table)), 4)
    table.loc[random.random(len(table)) < 0.12, "annual_hours"] = np.nan
    units = [
        {
            "well_id": f"{name}{number}号机组",
            "county": "示例县",
            "township": township,
            "station_id": name,
            "pump_model": model,
        }
        | {"station_head_m": head, "net_lift_m": round(head * 1.06, 2), "flow_m3h": flow, "input_power_kw": power}
        | {
            "motor_rated_kw": rated,
            "annual_hours": 600,
            "test_date": pd.Timestamp("2026-05-12"),
            "transmission": "direct",
        }
        for name, township, model, head, rated, tests in (
            ("河湾排灌站", "河湾镇", "28ZLB-70", 3.1, 95, [(4610, 71.4), (4380, 78.2), (3950, 86.6)]),
            ("北岗一级站", "北岗镇", "12Sh-13", 24.5, 110, [(772, 79.5), (748, 82.1), (655, 90.3), (760, 80.6)]),
            ("柳林提水站", "柳林乡", "300HW-8", 5.6, 30, [(741, 21.8), (690, 25.9)]),
        )
        for number, (flow, power) in enumerate(tests, 1)
    ]
    table = pd.concat([table.sort_values("well_id"), pd.DataFrame(units)], ignore_index=True)
    table["transmission"] = [say(f"choices.{each}", "zh") for each in table["transmission"]]
    table = table.astype(object).assign(test_date=table["test_date"].dt.strftime("%Y-%m-%d"))
    electric = table.index[table["input_power_kw"].notna()]
    # The slips that real surveys have.
    table.loc[electric[7], "input_power_kw"] = round(table.loc[electric[7], "input_power_kw"] / 20, 2)
    table.loc[electric[40], "flow_m3h"] = round(table.loc[electric[40], "flow_m3h"] / 3.6, 1)
    levels = ["static_level_m", "dynamic_level_m"]
    table.loc[electric[75], levels] = table.loc[electric[75], levels[::-1]].tolist()
    table.loc[electric[110], "flow_m3h"] = "水表损坏"
    table.loc[electric[150], "flow_m3h"] = f"约{table.loc[electric[150], 'flow_m3h']:.0f}"
    table.loc[electric[190], "input_power_kw"] = table.loc[electric[190], "motor_rated_kw"]
    table.loc[electric[230:234], ["flow_m3h", "dynamic_level_m", "input_power_kw", "power_factor", "test_date"]] = (
        np.nan
    )
    text = table.rename(columns=lambda name: heading(name, "zh")).to_csv(index=False, lineterminator="\n")
    path.write_text(
        "示例县机井装置效率测试汇总表（虚构数据 made-up data）\n" + text.replace(".0,", ","), encoding="utf-8-sig"
    )


if __name__ == "__main__":
    write_sample(Path(__file__).resolve().parents[1] / "sample_data" / "sample-survey.csv")
