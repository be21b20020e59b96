import hashlib

import pytest

from market_engine.operation.access.participants import caller_with_token
from tests.support.by_files import Desk, offer
from tests.support.databases import query


@pytest.fixture
def desk(database, db_address, tmp_path):
    desk = Desk(db_address, tmp_path)
    desk.open("", [offer("A", 100, 10)], [50] * 24)
    return desk


def who_has(exchange, token, market="north"):
    with exchange.database.reading() as connection:
        return caller_with_token(connection, exchange.market(market), token).name


def test_whoever_bids_buys_or_is_registered_is_a_participant(desk):
    desk.run("units", "import", desk.file("participant,unit,max_mw\nA,A,100\nRowan,R,5\n"))

    assert [row["participant"] for row in desk.json("participants", "list")] == [
        "A",
        "Rowan",
        "load",
        "operator",
    ]


def test_a_token_is_shown_once_and_stored_as_its_hash(desk, exchange):
    token = desk.json("participants", "add", "Alder")["token"]

    assert who_has(exchange, token) == "Alder"
    assert query(exchange.database, "SELECT sha256 FROM tokens") == [
        (hashlib.sha256(token.encode()).hexdigest(),)
    ]
    assert token not in desk.text("participants", "list") + desk.text("events", "--format", "json")
    assert who_has(exchange, token[:-1]) is None


def test_a_token_is_for_one_market(desk, exchange):
    token = desk.json("participants", "add", "Alder")["token"]
    desk.run("market", "create", desk.file('name = "south"', "toml"))
    desk.run("participants", "add", "Alder", "--market", "south")

    assert who_has(exchange, token, "south") is None


def test_one_token_or_all_can_be_revoked(desk, exchange):
    tokens = [desk.json("participants", "add", name)["token"] for name in ("A", "A", "A", "load")]

    desk.run("participants", "revoke", "A", "--token", 2)
    assert [who_has(exchange, token) for token in tokens] == ["A", None, "A", "load"]
    assert desk.json("participants", "list")[0]["tokens"] == [1, 3]
    assert "Revoked 2 tokens of A" in desk.text("participants", "revoke", "A")
    assert [who_has(exchange, token) for token in tokens] == [None, None, None, "load"]
    assert "Nothing changed" in desk.text("participants", "revoke", "A")
    assert "did you mean 'load'" in desk.refusal("participants", "revoke", "laod")
    assert "has no token 9" in desk.refusal("participants", "revoke", "A", "--token", 9)
    assert len(desk.json("bids", "list")) == 1


def test_a_name_that_differs_only_by_case_is_questioned(desk):
    assert "there is also a participant 'load'" in desk.run("participants", "add", "Load").stderr


def test_every_event_says_who_caused_it(desk):
    assert {(event["actor"], event["via"]) for event in desk.json("events")} == {("operator", "cli")}
