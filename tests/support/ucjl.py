"""Short ways to write small UnitCommitment.jl files."""


def generator(min_mw, max_mw, price, start_cost=0):
    """Long off. The minimum may vary by period."""
    at_minimum = [mw * price for mw in min_mw] if isinstance(min_mw, list) else min_mw * price
    return {
        "Bus": "b1",
        "Type": "Thermal",
        "Production cost curve (MW)": [min_mw, max_mw],
        "Production cost curve ($)": [at_minimum, max_mw * price],
        "Startup costs ($)": [start_cost],
        "Initial status (h)": -100,
        "Initial power (MW)": 0,
    }


def on_at(output_mw, hours=100):
    return {"Initial status (h)": hours, "Initial power (MW)": output_mw}


BACKSTOP = generator(0, 200, 50)


def one_bus(load_mw, **generators):
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": len(load_mw)},
        "Buses": {"b1": {"Load (MW)": load_mw}},
        "Generators": generators,
    }


def line(source, target, reactance, limit_mw=None, emergency_limit_mw=None):
    return {
        "Source bus": source,
        "Target bus": target,
        "Susceptance (S)": 1 / reactance,
        "Normal flow limit (MW)": limit_mw,
        "Emergency flow limit (MW)": emergency_limit_mw,
    }


def grid(lines, load_mw, lost=()):
    """For an hour. A is 0-200 at 10 at b1; the backstop P and the load are at the last bus."""
    buses = sorted({own[end] for own in lines.values() for end in ("Source bus", "Target bus")})
    return one_bus([0], A=generator(0, 200, 10), P=BACKSTOP | {"Bus": buses[-1]}) | {
        "Buses": {bus: {"Load (MW)": load_mw * (bus == buses[-1])} for bus in buses},
        "Transmission lines": lines,
        "Contingencies": {f"c {name}": {"Affected lines": [name]} for name in lost},
    }
