"""A DC optimal power flow of a MATPOWER file that shares nothing with the engine's reader or model.

PYPOWER builds the matrices, in voltage angles, and HiGHS solves them.
"""

import io
import re
from typing import NamedTuple

import highspy
import numpy as np
from pypower.api import ext2int, makeBdc
from pypower.idx_brch import ANGMAX, ANGMIN, F_BUS, RATE_A, T_BUS
from pypower.idx_bus import BUS_TYPE, GS, PD, REF
from pypower.idx_cost import COST, MODEL, NCOST, POLYNOMIAL
from pypower.idx_gen import GEN_BUS, PMAX, PMIN
from scipy import sparse


class Optimum(NamedTuple):
    cost: float
    prices: dict[str, float]


def read_plain_case(path):
    """A tidy file, with one row to a line."""
    text = re.sub(r"%.*", "", path.read_text())
    case = {
        name: np.loadtxt(io.StringIO(body.replace(";", "")), ndmin=2)
        for name, body in re.findall(r"mpc\.(bus|gen|branch|gencost) = \[(.*?)\]", text, re.DOTALL)
    }
    # PYPOWER takes a shorter table for version 1 of the format, and drops the angle limits.
    case["gen"] = np.pad(case["gen"], ((0, 0), (0, 21 - case["gen"].shape[1])))
    return case | {"version": "2", "baseMVA": float(re.search(r"baseMVA = ([\d.]+)", text)[1])}


def least_cost(path):
    """For linear costs."""
    case = ext2int(read_plain_case(path))
    base, bus, gen, branch, costs = (case[name] for name in ("baseMVA", "bus", "gen", "branch", "gencost"))
    assert (costs[:, MODEL] == POLYNOMIAL).all() and (costs[:, NCOST] == 3).all() and not costs[:, COST].any()
    b_bus, b_flow, shift_bus, shift_flow = makeBdc(base, bus, branch)

    def incidence(buses):
        return sparse.csr_array((np.ones(len(buses)), (range(len(buses)), buses)), (len(buses), len(bus)))

    across = incidence(branch[:, F_BUS]) - incidence(branch[:, T_BUS])
    rows = sparse.block_array([[incidence(gen[:, GEN_BUS]).T, -b_bus], [None, b_flow], [None, across]])
    demand_mw = bus[:, PD] + bus[:, GS] + base * np.ravel(shift_bus)
    rating_mw = np.where(branch[:, RATE_A] > 0, branch[:, RATE_A], np.inf)
    free = np.where(bus[:, BUS_TYPE] == REF, 0, np.inf)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_cost_, lp.offset_ = np.r_[costs[:, COST + 1], np.zeros(len(bus))], costs[:, COST + 2].sum()
    lp.col_lower_, lp.col_upper_ = np.r_[gen[:, PMIN], -free], np.r_[gen[:, PMAX], free]
    lp.row_lower_ = np.r_[demand_mw, -rating_mw - base * shift_flow, base * np.radians(branch[:, ANGMIN])]
    lp.row_upper_ = np.r_[demand_mw, rating_mw - base * shift_flow, base * np.radians(branch[:, ANGMAX])]
    columns = sparse.csc_array(rows)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
        columns.indptr,
        columns.indices,
        columns.data,
    )
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(lp)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    names = (f"{number:.0f}" for number in case["order"]["bus"]["i2e"])
    return Optimum(highs.getObjectiveValue(), dict(zip(names, highs.getSolution().row_dual, strict=False)))
