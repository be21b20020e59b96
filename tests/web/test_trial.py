import pytest

from tests.trials.gate import gate


@pytest.mark.slow
def test_receipts_hold_across_the_gate_and_a_killed_server(postgres_address, tmp_path):
    assert gate("postgres", tmp_path, clients=4).endswith("the clearing matched the receipts")
