"""What becomes of each attribute of PyPSA's components: it is read, not modelled, or of no account."""

from math import inf, nan
from typing import TypeAlias

Default: TypeAlias = float | str

KINDS = {
    "buses": "Bus",
    "generators": "Generator",
    "loads": "Load",
    "storage_units": "StorageUnit",
    "stores": "Store",
    "global_constraints": "GlobalConstraint",
    "lines": "Line",
    "transformers": "Transformer",
    "links": "Link",
    "line_types": "LineType",
    "transformer_types": "TransformerType",
}
"""The components that are read, by the name of their table."""

IDLE_TABLES = ("carriers", "shapes", "shunt_impedances", "sub_networks")
"""Those that play no part in PyPSA's own dispatch. Any other table is not modelled."""

_CAPACITY: dict[str, Default] = {"p_nom": 0, "p_nom_extendable": 0}
_MEMBER: dict[str, Default] = {"bus": "", "active": 1, "participant": "", "carrier": ""}
_BRANCH: dict[str, Default] = {"bus0": "", "bus1": "", "active": 1}
_PASSIVE: dict[str, Default] = _BRANCH | {
    "type": "",
    "x": 0,
    "r": 0,
    "s_nom": 0,
    "s_max_pu": 1,
    "num_parallel": 1,
    "v_ang_max": inf,
    "s_nom_extendable": 0,
}
RAMPS = {"ramp_limit_up": "ramp_limit_start_up", "ramp_limit_down": "ramp_limit_shut_down"}
"""PyPSA has one constraint for each of these pairs, if either limit is given. The other then counts as 1."""
_RAMPS: dict[str, Default] = dict.fromkeys((*RAMPS, *RAMPS.values(), "p_init"), nan)

FURTHER_PORTS = range(2, 10)
_CONVERSION: dict[str, Default] = {
    "p_min_pu": 0,
    "p_max_pu": 1,
    "p_set": nan,
    "marginal_cost": 0,
    "participant": "",
    **{f"bus{port}": "" for port in FURTHER_PORTS},
    **{f"efficiency{port}": 1 for port in ("", *FURTHER_PORTS)},
}

READ: dict[str, dict[str, Default]] = {
    "buses": {"v_nom": 1, "carrier": "AC"},
    "generators": _MEMBER
    | _CAPACITY
    | {"p_nom_mod": 0, "p_min_pu": 0, "p_max_pu": 1, "p_set": nan, "sign": 1}
    | {"marginal_cost": 0, "marginal_cost_quadratic": 0, "committable": 0, "stand_by_cost": 0}
    | {"start_up_cost": 0, "shut_down_cost": 0, "min_up_time": 0, "min_down_time": 0}
    | {"e_sum_min": -inf, "e_sum_max": inf}
    | {"up_time_before": 1, "down_time_before": 0, "efficiency": 1}
    | _RAMPS,
    "loads": _MEMBER | {"p_set": 0, "sign": -1},
    "storage_units": _MEMBER
    | _CAPACITY
    | {"p_min_pu": -1, "p_max_pu": 1, "max_hours": 1, "marginal_cost": 0}
    | {"efficiency_store": 1, "efficiency_dispatch": 1, "standing_loss": 0}
    | {"state_of_charge_initial": 0, "state_of_charge_set": nan, "cyclic_state_of_charge": 0}
    | {"inflow": 0},
    "stores": _MEMBER
    | {"e_nom": 0, "e_nom_extendable": 0, "e_min_pu": 0, "e_max_pu": 1, "e_initial": 0, "e_set": nan}
    | {"e_cyclic": 0, "standing_loss": 0, "marginal_cost": 0},
    "global_constraints": {
        "type": "primary_energy",
        "carrier_attribute": "co2_emissions",
        "sense": "==",
        "constant": 0,
    },
    "lines": _PASSIVE | {"length": 0, "carrier": ""},
    "transformers": _PASSIVE
    | {"tap_ratio": 1, "tap_position": 0}
    | {"phase_shift": 0, "phase_shift_min": 0, "phase_shift_max": 0},
    "links": _BRANCH | _CAPACITY | _CONVERSION | _RAMPS,
    "line_types": {"x_per_length": 0, "r_per_length": 0},
    "transformer_types": {"s_nom": 0, "vsc": 0, "vscr": 0, "phase_shift": 0}
    | {"tap_neutral": 0, "tap_step": 0},
}
"""With their defaults, which a file leaves out. `participant` is our own."""

NOT_MODELLED: dict[str, dict[str, Default]] = {
    "generators": {"maintainable": 0},
    "storage_units": {"spill_cost": 0, "sign": 1}
    | {"marginal_cost_quadratic": 0, "marginal_cost_storage": 0}
    | dict.fromkeys(("p_set", "p_dispatch_set", "p_store_set"), nan),
    "stores": {"sign": 1, "marginal_cost_quadratic": 0, "marginal_cost_storage": 0, "p_set": nan},
    "links": {"marginal_cost_quadratic": 0, "committable": 0, "maintainable": 0}
    | {f"delay{port}": 0 for port in ("", *FURTHER_PORTS)},
}
"""Any value but this default is refused."""

RESULTS = (
    r"[pq]\d*|e|p_dispatch|p_store|spill|state_of_charge|status|start_up|shut_down|loss|n_mod|mu_\w+|\w+_opt"
    r"|marginal_price|v_ang|v_mag_pu|maintenance(?:_start|_status|_capacity)?|[rxgb]_pu(?:_eff)?"
)
"""A pattern for what a solved network holds."""

OF_NO_ACCOUNT = "|".join(
    (
        RESULTS,
        # Labels and places.
        "type|carrier|unit|location|country|x|y|length|terrain_factor|weight|sub_network|generator",
        "references|mu|bus|investment_period",
        # AC power flow.
        r"control|q_set|v_mag_pu_\w+|v_nom|v_ang_min|g|b|tap_(?:side|min|max)",
        "model|pfe|i0|f_nom|c_per_length|i_nom|mounting|cross_section|v_nom_[01]",
        # Investment.
        r"[pse]_nom_(?:min|max|set|mod)|(?:capital|overnight|fom)_cost|discount_rate|build_year|lifetime",
        r"\w+_per_period",
        # They count only with something that is refused.
        r"cyclic_delay\d*|maintenance_\w+",
        "(?:start_up|shut_down|stand_by)_cost|min_(?:up|down)_time|(?:up|down)_time_before",
    )
)
"""A pattern for the attributes that cannot change a dispatch, unless they are listed above."""
