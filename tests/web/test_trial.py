import pytest

from scripts.trials.gate import gate


@pytest.mark.slow
def test_receipts_hold_across_the_gate_and_a_killed_server(db_address, tmp_path):
    kind = "postgres" if db_address.startswith("postgres") else "sqlite"

    assert gate(kind, tmp_path, clients=4).endswith("the clearing matched the receipts")
