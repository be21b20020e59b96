"""The currency that a label or a cell names. Nothing is converted from one to another."""

import re
from functools import cache

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN BRL CLP COP ARS"
_SIGNS = {
    "$ dollar dollars": _DOLLARS,
    "us$": "USD",
    "a$ au$": "AUD",
    "c$ ca$": "CAD",
    "nz$": "NZD",
    "s$": "SGD",
    "r$": "BRL",
    "€ euro euros": "EUR",
    "£ pound pounds sterling": "GBP",
    "¥ 円 yen": "JPY CNY",
    "元 yuan rmb": "CNY TWD",
    "kr kroner kronor": "SEK NOK DKK ISK",
    "fr francs franken": "CHF",
    "zł": "PLN",
    "kč": "CZK",
    "ft": "HUF",
    "lei": "RON",
    "₹ rs rupees": "INR PKR",
    "₩ 원": "KRW",
    "₽ руб": "RUB",
    "₺ tl": "TRY",
}
_HUNDREDTHS = {
    "¢ c ct cts cent cents": f"EUR ZAR {_DOLLARS}",
    "p pence": "GBP",
    "öre øre ore": "SEK NOK DKK",
    "rp rappen": "CHF",
}
SIGNS, HUNDREDTHS = (
    {word: frozenset(codes.split()) for words, codes in table.items() for word in words.split()}
    for table in (_SIGNS, _HUNDREDTHS)
)
_USUAL_CODES = frozenset().union(*SIGNS.values())
_WORD = re.compile(r"[A-Z]{0,2}\$|[¢-¥฿₠-⃀]|\d+|[^\W\d]+")


def money_words(text: str) -> list[str]:
    """Split a label into words: `SpotPriceDKK` is three, and `EURct` and `GBp` are two."""
    text = re.sub(r"GB[pX]\b", "GBP p", text).replace("US c", "USD c")
    return _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=eur|usd|uro)(?=c(?:t|ents?)?\b))", " ", text))


def currencies_of(word: str) -> frozenset[str]:
    """The ISO codes that a word may stand for. A sign that is not listed stands for itself."""
    if word.upper() in _USUAL_CODES or re.search("[$¢-¥฿₠-⃀]", word) or (word.isupper() and word in _codes()):
        return SIGNS.get(word.casefold()) or HUNDREDTHS.get(word) or frozenset([word.upper()])
    return SIGNS.get(word.casefold(), frozenset())


def foreign_word(text: str, currency: str) -> str | None:
    """The first word of the text that names another currency than a market's."""
    named = (
        word for word in money_words(text) if (codes := currencies_of(word)) and not fits(codes, currency)
    )
    return next((word for word in named if word.casefold() != currency.casefold()), None)


def fits(codes: frozenset[str], currency: str) -> bool:
    """Whether one of the ISO codes is the market's `currency`, which may be a sign. With none, any fits."""
    return not currency or not codes.isdisjoint(currencies_of(currency) or [currency.upper()])


@cache
def _codes() -> set[str]:
    """The ISO currency codes, less those that usually mean something else, such as the system sell price."""
    from babel.numbers import list_currencies

    return list_currencies() - {"ALL", "TOP", "SSP", "DEM", "ESP"}
