import pytest

from market_engine.market.errors import InputError
from market_engine.store.address import parse_address


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg", "postgresql+psycopg2"])
def test_every_spelling_of_a_postgres_url_is_taken(scheme):
    address = parse_address(f"{scheme}://ann:pw@db.example:6543/market?sslmode=require")

    assert address.url.drivername == "postgresql+psycopg"
    assert address.url.query == {"sslmode": "require"}
    assert address.shown == "postgresql://ann@db.example:6543/market"


@pytest.mark.parametrize(
    ("url", "password"),
    [
        ("postgres://ann:hush@db.example/market", "hush"),
        ("postgres://ann:hush@hush@db.example/market", "hush@hush"),
        ("postgres://ann:hush%40hush@db.example/market", "hush@hush"),
        ("postgres://ann:hush/hush?hush:#@db.example/market", "hush/hush?hush:#"),
        ("postgres://ann@db.example/market?password=hush@hush", "hush@hush"),
    ],
)
def test_a_password_is_understood_and_never_shown(url, password):
    address = parse_address(url)

    assert (address.url.password or address.url.query["password"]) == password
    assert address.shown == "postgresql://ann@db.example/market"
    assert "hush" not in repr(address) + address.without_passwords(f"bad value {password!r}")


@pytest.mark.parametrize(
    "text",
    ["", "mysql://a:hush@h/d", "postgres://a:hush@h:port/d", "postgres:/a:hush@h/d", "host=h password=hush"],
)
def test_an_address_that_cannot_be_read_is_not_repeated(text):
    with pytest.raises(InputError, match="cannot be read") as refusal:
        parse_address(text)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize("name", ["market.db", "what?.db", "100%#.db"])
def test_a_path_is_taken_as_it_is(tmp_path, name):
    assert parse_address(f"sqlite:///{tmp_path / name}").path == tmp_path / name
    assert parse_address(str(tmp_path / name)).url.database == str(tmp_path / name)
