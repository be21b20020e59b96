"""What a column's label says about it, in the languages that grid operators publish in."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

from market_engine.intake.tables.sheet import folded

BRACKETED = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_LANGUAGES = "en de fr es pt it nl pl cs sv da no fi tr ru uk el ro hu ja ko zh zh_Hant ar th vi id"
REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")


class UnclearLabel(ValueError):
    """A label's unit or time zone is not understood. The argument is the label."""


@cache
def locales() -> list[Any]:
    """Babel's locales, English first. They take 0.2 s to load, so only unknown words are looked up."""
    from babel import Locale

    return [Locale.parse(language) for language in _LANGUAGES.split()]


def words_of(label: str) -> list[str]:
    label = unicodedata.normalize("NFKC", label)
    label = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", label)
    return re.findall(r"[^\W_\d]+", label.casefold())


@dataclass(frozen=True)
class Meaning:
    """Matches labels by one of `words` standing alone, or one of `parts` anywhere, as in `TOTALDEMAND`."""

    words: str = ""
    parts: str = ""

    def __call__(self, label: str) -> bool:
        run = folded(label)
        is_inside = any(part in run for part in self.parts.split())
        return is_inside or not set(self.words.split()).isdisjoint(words_of(label))

    def is_all_of(self, label: str) -> bool:
        """Whether the label says only this, as `Total load (MW)` does, and names no zone or special kind."""
        known = "|".join(f"{self.words} {self.parts} {PLAIN} 万 [kmg]wh?".split())
        return bool(re.fullmatch(f"(?:{known})*", folded(label)[:60]))


PLAIN = "total actual system gross real national electricity power value hourly metered in per"

START = Meaning("from von van de desde fra hb", "start begin anfang début debut inicio inizio 開始")
END = Meaning(
    "end ends he to till until bis ende tot fin fine hasta til slut stop",
    "ending ended endtime enddate hourend hrend intervalend periodend timeend 終了",
)
HOUR = Meaning("h hr hrs he hb ora ore uur", "hour stunde heure hora godz timme tunti hodina saat 時 시")
MINUTE = Meaning("min mins", "minut")
PERIOD = Meaning(
    "sp hh ptu isp mtu qh slot block tp step", "period période interval quarter viertelstunde okres コマ"
)
TIME = Meaning("ts dt tid czas data day tag jour dia", "time date datum zeit fecha stamp epoch unix 日 時")
YEAR = Meaning("year yr yyyy jahr année annee año ano anno 年")
MONTH = Meaning("month mon mm monat mois mes mês mese 月")
DAY = Meaning("day date dd tag jour dia día giorno 日")
ZONE = Meaning("tz", "timezone utcoffset gmtoffset zeitzone fuseau")
REPEAT = Meaning("dst fold", "dstflag isdst repeat daylight summertime sommerzeit")
PUBLICATION = Meaning(
    "run asof", "publi creat updat modif issue revis version retriev export download lastchang"
)
UNIT = Meaning("unit units uom einheit eenheid unité unidad 単位")
CUMULATIVE = Meaning("cum", "cumul kumul runningtotal zählerstand zaehlerstand meterstand 積算")
IDENTIFIER = Meaning("id nr number serial mpan mprn nmi ean", "nummer número numéro meterno")

LOAD = Meaning(
    "last",
    "demanda demande demand load consumption consommation consumo verbrauch netzlast carga carico "
    "fabbisogno zapotrzebowanie forbruk forbrug förbrukning kulutus tüketim потреблен 需要 実績 수요 负荷",
)
READING = Meaning("", "reading energy output generation consumption demand load")
ACTUAL = Meaning("", f"{READING.parts} actual available availability")
FORECAST = Meaning("", "forecast available availability prognose prévision")
RESERVE = Meaning("", "reserve required")
PRICE = Meaning("rrp lmp lbmp", "price preis prix precio prezzo 価格")
LABELLING = Meaning(
    "id ptid geoid nr index code type pos rank row year month week weekday day hour hr he period interval "
    "minute temp hz",
    "temperat humid percent frequen flag status quality version 率",
)
"""Numbers that are neither power nor money."""

MONEY = Meaning(f"{PRICE.words} eur usd gbp", f"{PRICE.parts} cost")


def marks_ends(label: str) -> bool:
    return END(label) and not (START(label) and "de" not in words_of(label))
