"""Short ways to write small cases."""

from market_engine import Case, Load, StartCost, Step, ThermalUnit, UnitState


def unit(name, min_mw, max_mw, price, *, start=0, no_load=0, ramp=float("inf"), **limits):
    return ThermalUnit(
        name,
        (Step(max_mw, price),),
        min_mw=min_mw,
        no_load_cost_per_h=no_load,
        start_costs=(StartCost(start),),
        ramp_up_mw_per_h=ramp,
        ramp_down_mw_per_h=ramp,
        **limits,
    )


def on_at(output_mw, hours=100):
    return UnitState(True, hours, output_mw)


def day(offers, demand_mw, **settings):
    return Case(len(demand_mw), tuple(offers), (Load(tuple(demand_mw)),), **settings)


BACKSTOP = unit("P", 0, 200, 50)
