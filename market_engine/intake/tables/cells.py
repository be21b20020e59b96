"""What a column of a form may hold, and reading one cell of it."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from market_engine.intake.problems import did_you_mean
from market_engine.intake.tables.numbers import COMMA, POINT, is_number, parse_number, tidied
from market_engine.intake.tables.sheet import StoredNumber
from market_engine.market.values import Range, number_problem, shown

_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x", "ja", "wahr", "oui", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "nein", "falsch", "non", "faux"), False)
_CURRENCY = (
    r"(?:(?:US|CA?|AU?|NZ|HK|MX|NT|R|S)?[$£¥€₹₩₽₺₪₫฿円]"
    r"|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|INR|kr\.?|zł)"
)
MONEY = ("money", "price", "hourly cost")
_MEASURES = {
    "money": rf"{_CURRENCY}",
    "price": rf"{_CURRENCY}?(?i:(?:/|per) ?MWh)|{_CURRENCY}",
    "hourly cost": rf"{_CURRENCY}?(?i:(?:/|per) ?h(?:our|r)?)|{_CURRENCY}",
    "MW": "(?i:MW)",
    "MWh": "(?i:MWh)",
    "MW/h": "(?i:MW ?(?:/|per) ?h(?:our|r)?)",
    "h": "(?i:h(?:ours?|rs?)?)",
    "share": "%",
}
_AROUND_NUMBER = {
    measure: re.compile(rf"(?<![^\W\d])(?:{words})(?![^\W\d])") for measure, words in _MEASURES.items()
}
_ESCAPED_FORMULA = re.compile(r"'+[=+\-@\t\r]")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL)!)")
_SPELT_CONTROL_CODE = re.compile(
    r"\\(?:x(0[1-8bcef]|1[0-9a-f]|7f|[89][0-9a-f])|u(202[89a-e]|206[6-9]|fff[ef]))"
)


class CellError(ValueError):
    """A cell cannot be read. The message follows the column's name: 'must be a number'."""


@dataclass(frozen=True)
class Name:
    def read(self, text: str, mark: str) -> str:
        """The name, without the escapes that make our own CSV safe for spreadsheets and terminals."""
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise CellError(f"holds the spreadsheet error {shown(text)}")
        text = text[1:] if _ESCAPED_FORMULA.match(text) else text
        text = _SPELT_CONTROL_CODE.sub(lambda code: chr(int(code[1] or code[2], 16)), text)
        return unicodedata.normalize("NFC", str(text))


@dataclass(frozen=True)
class Choice:
    meanings: Mapping[str, Any]
    wanted: str

    def read(self, text: str, mark: str) -> Any:
        word = unicodedata.normalize("NFKC", text).casefold().rstrip(".").replace(",", ".")
        if word not in self.meanings:
            raise CellError(f"must be {self.wanted}, not {shown(text)}{did_you_mean(word, self.meanings)}")
        return self.meanings[word]


FLAG = Choice(_FLAGS, "yes or no")


@dataclass(frozen=True)
class Number:
    """A numeric column. `measure` says which unit or currency sign may stand beside the digits."""

    allowed: Range
    measure: str = ""

    def digits(self, text: str) -> str:
        if isinstance(text, StoredNumber) or not self.measure or text.replace(".", "").isdigit():
            return text
        bare = _AROUND_NUMBER[self.measure].sub("", unicodedata.normalize("NFKC", text))
        return re.sub(r"^([+-]) +", r"\1", tidied(bare))

    def read(self, text: str, mark: str) -> float:
        digits = self.digits(text)
        value = parse_number(digits, mark)
        if value is None and is_number(digits):
            usual = {POINT: "point", COMMA: "comma"}[mark]
            raise CellError(f"is {shown(text)}, but the file's other numbers have a decimal {usual}")
        if value is None or abs(value) == float("inf"):
            raise CellError(f"must be a finite number, not {shown(text)}")
        value = value / 100 if "%" in text else value + 0.0
        if problem := number_problem(value, self.allowed):
            raise CellError(problem)
        return value
