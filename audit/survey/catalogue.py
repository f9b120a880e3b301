"""A bureau's catalogue of pumps: a spreadsheet with one row for each pump, or for each point of its curve."""

from pathlib import Path

import numpy as np

from audit.core.wording import InputError
from audit.physics.pump_curves import Pump, fit_quadratic, typical_pump
from audit.physics.pump_names import decode_model
from audit.settings.catalogue import CataloguePump
from audit.survey.containers.opening import read_grids
from audit.survey.layout.header import find_header
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.meaning import Meaning
from instruments.tables.columns import read_plain_table
from instruments.tables.grid import Grid

_ROLES = {
    "pump_model": "model",
    **dict.fromkeys(("flow_m3h", "rated_flow_m3h"), "flow_m3h"),
    **dict.fromkeys(("bare_head", "rated_head_m", "total_head_m"), "head_m"),
    **dict.fromkeys(("stated_efficiency_pct", "stated_pump_efficiency_pct"), "efficiency_pct"),
    **dict.fromkeys(("motor_rated_kw", "bare_power"), "motor_kw"),
    "price": "price",
}
_OWN_HEADINGS = {
    **dict.fromkeys(("price", "价格", "单价"), "price"),
    **dict.fromkeys(("efficiency_pct", "pump_efficiency_pct", "水泵效率", "泵效率"), "stated_efficiency_pct"),
    "motor_kw": "motor_rated_kw",
}


def read_catalogue(path: Path) -> list[CataloguePump]:
    pumps = [pump for grid in read_grids(path) if grid.columns for pump in _read(grid)]
    if not pumps:
        raise InputError("retrofit.catalogue_columns", file=str(path))
    return list({pump.model: pump for pump in pumps}.values())


def _read(grid: Grid) -> list[CataloguePump]:
    headings = Headings({heading: Meaning(column, is_mapped=True) for heading, column in _OWN_HEADINGS.items()}, {})
    header = find_header(grid, headings)
    meanings = [headings.meaning(parts) for parts in header.parts] if header else []
    found = {_ROLES[each.column or ""]: (index, each) for index, each in enumerate(meanings) if each.column in _ROLES}
    if not header or not {"model", "flow_m3h", "head_m", "efficiency_pct"} <= set(found):
        return []
    body = grid.part(header.rows.stop)
    names = np.array(body.columns[found.pop("model")[0]].text.to_pylist(), object)
    parsed = read_plain_table(body, {index: (meaning.column or "", meaning.unit) for index, meaning in found.values()})
    for index, rows in ((index, rows) for index, each in parsed.items() for rows in each.problems.values()):
        raise InputError("retrofit.catalogue_cell", place=grid.place, cell=body.cell_name(rows[0][0], index))
    figures = {role: parsed[index].values for role, (index, _) in found.items()}
    is_point = np.any([body.columns[found[role][0]].filled() for role in ("flow_m3h", "head_m")], axis=0)
    for role, low, high in (("flow_m3h", 0, np.inf), ("head_m", 0.01, 2000), ("efficiency_pct", 5, 95)):
        is_shut_off = (figures["flow_m3h"] == 0) & (figures[role] == 0) & (role == "efficiency_pct")
        if len(bad := np.flatnonzero(is_point & ~((figures[role] >= low) & (figures[role] <= high)) & ~is_shut_off)):
            raise InputError("retrofit.catalogue_cell", place=grid.place, cell=body.cell_name(bad[0], found[role][0]))
    names = names[np.maximum.accumulate(np.where(names != "", np.arange(len(names)), 0))]
    pumps = []
    for name in dict.fromkeys(names[is_point]):
        own = {role: values[is_point & (names == name)] for role, values in figures.items()}
        flow, head, efficiency = own["flow_m3h"], own["head_m"], own["efficiency_pct"] / 100
        if not flow.max():
            raise InputError("retrofit.catalogue_cell", place=grid.place, cell=name)
        is_typical = len(set(flow)) == 1
        if is_typical:
            pump = typical_pump(flow[0], head[0], efficiency[0])
        else:
            pump = Pump(fit_quadratic(flow, head), fit_quadratic(flow, efficiency), None, flow.min(), flow.max())
        motor_kw, price = (float(np.fmax.reduce(own.get(role, [np.nan]))) for role in ("motor_kw", "price"))
        pumps.append(CataloguePump(name, pump, decode_model(name).pump_type, motor_kw, price, is_typical))
    return pumps
