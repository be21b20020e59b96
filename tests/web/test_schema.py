"""Schemathesis makes up requests from `/openapi.json`, and holds each answer to it."""

import os

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from market_engine.web import api, rounds
from tests.support.web import AMENDED, SETTLED

CHECKS = (not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance)
EXAMPLES = int(os.environ.get("MARKET_ENGINE_TEST_EXAMPLES", 6))
REAL = {"market": ["north"], "day": [SETTLED, AMENDED], "number": [1], "unit": ["coal"], "id": [1]}


def test_no_request_gets_a_server_error_or_an_answer_that_is_not_described(served, tokens):
    schema = schemathesis.openapi.from_dict(served.client().get(f"{served.url}/openapi.json").json())
    statuses = {}

    with requests.Session() as session:
        session.trust_env = False
        for operation in (each.ok() for each in schema.get_all_operations()):
            cases = st.one_of(
                *(operation.as_strategy(generation_mode=m) for m in schemathesis.GenerationMode)
            )

            @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
            @given(cases, st.sampled_from(["Alder", "operator"]), st.integers(0, 1))
            def ask(case, caller, choice):
                """Each goes to the real market, and then again for a day, unit or number that exists."""
                headers = {"Authorization": f"Bearer {tokens[caller]}"}
                if "wait" in (case.query or {}):
                    case.query["wait"] = 0  # or it might take a minute
                for real in ({"market": REAL["market"]}, REAL):
                    for name in real.keys() & (case.path_parameters or {}).keys():
                        case.path_parameters[name] = real[name][choice % len(real[name])]
                    answer = case.call(served.url, session=session, headers=headers)
                    case.validate_response(answer, checks=list(CHECKS))
                    statuses.setdefault(case.operation.label, set()).add(answer.status_code)

            ask()

    assert len(statuses) == len([*api.router.routes, *rounds.router.routes])
    assert [label for label, found in statuses.items() if "GET" in label and 200 not in found] == []
