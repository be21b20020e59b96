"""Writing and reading a certificate file: prices, with what proves them for a case."""

from dataclasses import fields
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from market_engine.checker.certificate import HOLDS_DECISIONS
from market_engine.intake.cases.document import parse_document
from market_engine.intake.files import read_bytes
from market_engine.intake.limits import MOST_CASE_BYTES
from market_engine.intake.problems import FilePath, Problems
from market_engine.market.case import Case
from market_engine.market.remedies import Action, Option
from market_engine.market.responder import Prices
from market_engine.market.result import (
    Ending,
    Imbalance,
    Plan,
    Result,
    WeightedPlan,
    as_lists,
    constraints_to_dicts,
    prices_to_dict,
)
from market_engine.market.series import Series
from market_engine.market.values import shown

FORMAT = 1
_MOST_NAMED = 20


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True)


class ShadowPrice(_Part):
    line: str
    outage: str | None
    period: int
    price_per_mwh: float


class _Weighted(_Part):
    weight: float
    plan: Plan


class CertificateFile(_Part):
    """What a file claims. Only its form has been checked."""

    rule: str
    period_minutes: int
    with_contingencies: bool
    prices: Prices
    requirement_prices: dict[str, Series]
    constraints: list[ShadowPrice]
    lower_bound: float
    upper_bound: float
    mix: dict[str, list[_Weighted]]
    link_flows_mw: dict[str, Series]
    imbalances: tuple[Imbalance, ...]
    endings: dict[str, Ending]
    budget_prices: dict[str, float] = {}

    @field_validator("mix", mode="before")
    @classmethod
    def _part_weights_from_plans(cls, mix: Any) -> Any:
        def parted(entry: Any) -> Any:
            return entry | {"plan": entry} if isinstance(entry, dict) else entry

        if not isinstance(mix, dict):
            return mix
        return {name: list(map(parted, own)) if isinstance(own, list) else own for name, own in mix.items()}

    def weighted_plans(self) -> dict[str, tuple[WeightedPlan, ...]]:
        return {name: tuple(WeightedPlan(e.weight, e.plan) for e in own) for name, own in self.mix.items()}


def certificate_document(case: Case, result: Result) -> dict[str, Any]:
    certificate = result.certificate
    assert certificate is not None
    mix = dict(certificate.mix)
    # A file's decisions are those of each first plan. A store's are known only from its schedule.
    for name, unit in result.units.items() if result.rule in HOLDS_DECISIONS else ():
        if unit.kind == "storage" and mix[name][0].plan != unit.schedule:
            mix[name] = (WeightedPlan(0.0, unit.schedule), *mix[name])
    return {
        "certificate_format": FORMAT,
        "rule": result.rule,
        "period_minutes": result.period_minutes,
        "with_contingencies": bool(case.contingencies),
        "lower_bound": certificate.lower_bound,
        "upper_bound": certificate.upper_bound,
        "prices": prices_to_dict(result.prices),
        "requirement_prices": as_lists(result.requirement_prices),
        "budget_prices": {name: budget.price for name, budget in result.budgets.items()},
        "constraints": constraints_to_dicts(result.constraints),
        "mix": {
            name: [{"weight": weight, **_stated(plan)} for weight, plan in weighted]
            for name, weighted in mix.items()
        },
        "link_flows_mw": as_lists(certificate.link_flows_mw),
        "imbalances": [vars(item) for item in certificate.imbalances],
        "endings": dict(result.endings),
    }


def read_certificate(path: FilePath) -> CertificateFile:
    """Read a certificate file. Raises `InputError`, naming the place, if it is damaged."""
    problems = Problems(path)
    document = parse_document(read_bytes(problems, MOST_CASE_BYTES), problems, "a certificate")
    problems.raise_any()
    if not {"mix", "lower_bound", "certificate_format"} & document.keys():
        problems.refuse(
            f"is not a certificate; {Action('solve', 'CASE', Option('certificate', 'FILE'))} writes one"
        )
    if (stated := document.get("certificate_format", FORMAT)) != FORMAT:
        problems.refuse(f"has certificate_format {shown(stated)}, but this release reads only {FORMAT}")
    try:
        return CertificateFile.model_validate(document)
    except ValidationError as error:
        for found in error.errors()[:_MOST_NAMED]:
            cause = (
                "is missing" if found["type"] == "missing" else f"is {shown(found['input'])}: {found['msg']}"
            )
            problems.add(f"is damaged: {_place(found['loc'])} {cause}")
        raise problems.refusal("cannot be checked") from None


def _stated(plan: Plan) -> dict[str, Any]:
    values = ((field.name, getattr(plan, field.name)) for field in fields(plan))
    return {name: value for name, value in values if value is not None and value != {}}


def _place(path: tuple[int | str, ...]) -> str:
    """A path into the file as text, such as `mix.A[0].output_mw[3]`."""
    if path[0] == "mix" and path[3:4] == ("plan",):
        path = path[:3] + path[4:]
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)[1:]
