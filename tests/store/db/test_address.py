from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market_engine.market.errors import InputError
from market_engine.store.db.address import parse_address
from market_engine.store.db.database import open_database


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg", "postgresql+psycopg2"])
def test_every_spelling_of_a_postgres_url_is_taken(scheme):
    address = parse_address(f"{scheme}://ann:pw@db.example:6543/market?sslmode=require")

    assert address.parameters["sslmode"] == "require"
    assert address.shown == "postgresql://ann@db.example:6543/market"


@pytest.mark.parametrize(
    ("url", "password"),
    [
        ("postgres://ann:hush@db.example/market", "hush"),
        ("postgres://ann:hush@hush@db.example/market", "hush@hush"),
        ("postgres://ann:hush%40hush@db.example/market", "hush@hush"),
        ("postgres://ann:hush/hush?hush:#@db.example/market", "hush/hush?hush:#"),
        ("postgres://ann:hush%hush@db.example/market", "hush%hush"),
        ("postgres://ann:12/hush@db.example/market", "12/hush"),
        ("postgres://ann:hush@hush/hush@db.example/market", "hush@hush/hush"),
        ("postgres://ann@db.example/market?password=hush@hush", "hush@hush"),
    ],
)
def test_a_password_is_understood_and_never_shown(url, password):
    address = parse_address(url)

    assert address.parameters["password"] == password
    assert address.shown == "postgresql://ann@db.example/market"
    assert "hush" not in repr(address) + address.without_passwords(f"bad value {password!r}")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "mysql://a:hush@h/d",
        "postgres://a:hush@h:port/d",
        "postgres:/a:hush@h/d",
        "host=h password=hush colour=red",
    ],
)
def test_an_address_that_cannot_be_read_is_not_repeated(text):
    with pytest.raises(InputError, match="cannot be read") as refusal:
        parse_address(text)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize("name", ["market.db", "what?.db", "100%#.db"])
def test_a_path_is_taken_as_it_is(tmp_path, name):
    assert parse_address(f"sqlite:///{tmp_path / name}").path == tmp_path / name
    assert parse_address(str(tmp_path / name)).path == tmp_path / name
    open_database(str(tmp_path / name), create=True).close()
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_file_that_is_named_like_settings_still_opens(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "user=ann.db").touch()
    assert parse_address("user=ann.db").path == tmp_path / "user=ann.db"


@pytest.mark.parametrize(
    ("text", "expected", "shown"),
    [
        (
            "postgresql://u:pw@h/db?sslrootcert=/home/a@corp/root.crt",
            {
                "user": "u",
                "password": "pw",
                "host": "h",
                "dbname": "db",
                "sslrootcert": "/home/a@corp/root.crt",
            },
            "postgresql://u@h/db",
        ),
        (
            "postgresql://u:p@w@h/db?sslrootcert=/a@corp/r.crt",
            {"user": "u", "password": "p@w", "host": "h", "dbname": "db", "sslrootcert": "/a@corp/r.crt"},
            "postgresql://u@h/db",
        ),
        ("host=h dbname=market", {"host": "h", "dbname": "market"}, "postgresql://h/market"),
        ("dbname = m password='a b'", {"dbname": "m", "password": "a b"}, "postgresql:///m"),
        ("postgresql://a:1,b:2/m", {"host": "a,b", "port": "1,2", "dbname": "m"}, "postgresql://a:1,b:2/m"),
        (
            "postgresql:///m?host=a:1&host=b:2",
            {"host": "a,b", "port": "1,2", "dbname": "m"},
            "postgresql://a:1,b:2/m",
        ),
        ("postgresql://[::1]:5/m", {"host": "::1", "port": "5", "dbname": "m"}, "postgresql://[::1]:5/m"),
        ("postgresql://%2Frun%2Fpg/m", {"host": "/run/pg", "dbname": "m"}, "postgresql://%2Frun%2Fpg/m"),
        (
            "postgresql://h?options=-c+search_path%3Dm",
            {"host": "h", "options": "-c search_path=m"},
            "postgresql://h",
        ),
    ],
)
def test_an_address_means_what_it_does_to_psql(text, expected, shown):
    address = parse_address(text)
    assert (address.parameters, address.shown) == (expected, shown)


@given(st.sampled_from(["postgres://", "host=", ""]), st.text("a1:@/?&=%,[] '\\\udc80", max_size=20))
def test_any_text_is_an_address_or_a_clear_error(start, rest):
    with suppress(InputError):
        assert parse_address(start + rest).shown
