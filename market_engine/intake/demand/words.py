"""What a column's label says about it, in the languages that grid operators publish in."""

import re
import unicodedata
from dataclasses import dataclass

from market_engine.intake.tables.sheet import folded


def words_of(label: str) -> list[str]:
    label = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])", " ", unicodedata.normalize("NFKC", label))
    return re.findall(r"[^\W_\d]+", label.casefold())


@dataclass(frozen=True)
class Meaning:
    """`words` must stand alone; `parts` are telling even inside a run of letters, as in `TOTALDEMAND`."""

    words: str = ""
    parts: str = ""

    def __call__(self, label: str) -> bool:
        run = folded(label)
        return any(part in run for part in self.parts.split()) or not set(self.words.split()).isdisjoint(
            words_of(label)
        )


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
ZONE = Meaning("tz", "timezone offset zeitzone fuseau")
REPEAT = Meaning("dst fold", "dstflag isdst repeat daylight summertime sommerzeit")
PUBLICATION = Meaning(
    "run asof", "publi creat updat modif issue revis version retriev export download lastchang"
)

_LOAD_PARTS = (
    "demanda demande demand load consumption consommation consumo verbrauch netzlast carga carico "
    "fabbisogno zapotrzebowanie forbruk forbrug förbrukning kulutus tüketim потреблен 需要 実績 수요 负荷"
)
LOAD = Meaning("last", _LOAD_PARTS)
NOT_LOAD = Meaning(
    "id ptid geoid nr index code pos rank row rrp lmp lbmp eur usd gbp temp hz "
    "year month week weekday day hour hr he period interval minute",
    "price preis prix precio prezzo cost temperat humid percent frequen flag status quality version 率 価格",
)
_PLAIN_LOAD = re.compile(
    rf"(?:{'|'.join(_LOAD_PARTS.split())}|last|total|actual|system|gross|real|national|electricity|power|value"
    r"|hourly|metered|in|万|[kmg]wh?)+"
)


def is_plainly_load(label: str) -> bool:
    """A label such as `Total load (MW)`, that names no zone or special kind of load."""
    return LOAD(label) and bool(_PLAIN_LOAD.fullmatch(folded(label)[:60]))


def marks_ends(label: str) -> bool:
    return END(label) and not (START(label) and "de" not in words_of(label))
