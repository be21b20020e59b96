"""The layouts in which operators publish load, each as a header and a way to write a record."""

from typing import Any, NamedTuple

BERLIN, NEW_YORK, LONDON = "Europe/Berlin", "America/New_York", "Europe/London"
FIRST_DAYS = {
    BERLIN: ("2023-03-25", "2023-10-28"),
    LONDON: ("2023-03-25", "2023-10-28"),
    NEW_YORK: ("2023-03-11", "2023-11-04"),
}


class Layout(NamedTuple):
    zone: str
    minutes: int
    header: str
    row: Any
    options: dict | None = None
    encoding: str = "utf-8"
    newest_first: bool = False
    footer: str = ""


def us(moment):
    return f"{moment.month}/{moment.day}/{moment.year} {moment.hour % 12 or 12}:{moment:%M:%S %p}"


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def twin(slot, first, second):
    is_twin = slot.start.replace(fold=0).utcoffset() > slot.start.replace(fold=1).utcoffset()
    return (second if slot.start.fold else first) if is_twin else ""


LAYOUTS = {
    "UTC beside local time, a row for each area": Layout(
        NEW_YORK,
        60,
        "datetime_beginning_utc,datetime_beginning_ept,zone,load_area,mw,is_verified",
        lambda s: "\n".join(
            f"{us(s.utc)},{us(s.start)},Z,{a},{mw},True" for a, mw in (("N", 5), ("S", s.mw))
        ),
        {"where": ["load_area=s"]},
    ),
    "intervals in GMT among many numbers, unsorted": Layout(
        NEW_YORK,
        60,
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,LOAD_TYPE,OPR_DT,OPR_HR,OPR_INTERVAL,POS,MW",
        lambda s: (
            f"{s.utc:%FT%T}-00:00,{s.end.astimezone(s.utc.tzinfo):%FT%T}-00:00,0,{s.start:%F},"
            f"{s.start.hour + 1},0,3.8,{s.mw}"
        ),
        {"column": "MW"},
        newest_first=True,
    ),
    "ends in UTC and local time, quoted thousands": Layout(
        NEW_YORK,
        60,
        "Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,"
        "Demand (MW),Net (MW)",
        lambda s: (
            f"X,{s.start:%m/%d/%Y},{s.number},{us(s.end)},{us(s.end.astimezone(s.utc.tzinfo))},"
            f'"{s.mw:,}","{900 + 10 * s.number:,}"'
        ),
    ),
    "ends on the true clock": Layout(NEW_YORK, 60, "Interval End,Load", lambda s: f"{us(s.end)},{s.mw}"),
    "five-minute ends on the true clock": Layout(
        NEW_YORK, 5, "Interval End,Load", lambda s: f"{s.end:%F %R},{s.mw}"
    ),
    "quarter-hour ends up to 24:00": Layout(
        BERLIN, 15, "Datum;Zeit;Last", lambda s: f"{s.start:%d.%m.%Y};{s.ending};{s.mw}"
    ),
    "hour ending with DST on the repeat": Layout(
        NEW_YORK,
        60,
        "Hour Ending,COAST,SYSTEM",
        lambda s: f"{s.start:%m/%d/%Y} {s.ending}{twin(s, '', ' DST')},7,{s.mw}",
        {"column": "system"},
    ),
    "hour ending with X on the repeat, record types": Layout(
        NEW_YORK,
        60,
        '"C","Hourly demand"\n"C","Made 12/01/2023 09:00:00 EST"\n"H","Date","Hour Ending",'
        '"Total Load"\n"H","Date","HE","MWh"',
        lambda s: f'"D","{s.start:%m/%d/%Y}","{s.ending[:2]}{twin(s, "", "X")}",{s.mw}',
        footer='"T","72 lines"',
    ),
    "hours 1 to 24 in the date's cell, a star on the repeat": Layout(
        NEW_YORK,
        60,
        "Date (HE),Price ($),Internal Load (MW)",
        lambda s: f"{s.start:%m/%d/%Y} {s.ending[:2]}{twin(s, '', '*')},31.5,{s.mw}",
    ),
    "hours counted from midnight, comment lines": Layout(
        NEW_YORK,
        60,
        "\\\\Hourly Report,,,\n\\\\Created at 2024-01-31 08:00:13,,,\nDate,Hour,Market,Province",
        lambda s: f"{s.start:%F},{s.number},1,{s.mw}",
        {"column": "Province"},
    ),
    "hours from zero": Layout(BERLIN, 60, "date,hour,load", lambda s: f"{s.start:%F},{s.start.hour},{s.mw}"),
    "hour and quarter, with a flag": Layout(
        NEW_YORK,
        15,
        "DeliveryDate,DeliveryHour,DeliveryInterval,Load,DSTFlag",
        lambda s: (
            f"{s.start:%m/%d/%Y},{s.start.hour + 1},{s.start.minute // 15 + 1},{s.mw},{'NY'[s.start.fold]}"
        ),
    ),
    "a flag for all of summer time, newest first": Layout(
        BERLIN,
        60,
        "time,is_dst,load",
        lambda s: f"{s.start:%F %R},{bool(s.start.dst())},{s.mw}",
        newest_first=True,
    ),
    "offsets, newest first": Layout(
        BERLIN,
        15,
        "Datetime;Resolution code;Total Load;Most recent P10",
        lambda s: f"{s.start.isoformat()};PT15M;{s.mw}.0;1.5",
        encoding="utf-8-sig",
        newest_first=True,
    ),
    "no offsets, newest first": Layout(
        BERLIN,
        15,
        "Date,Total Load [MW],Bidding Zone",
        lambda s: f"{s.start:%d/%m/%Y %T},{s.mw},North",
        newest_first=True,
        footer="Applied filters: Date is on or after 01/01/2023",
    ),
    "the value before the time, with ids": Layout(
        BERLIN,
        10,
        "id;name;geoid;geoname;value;datetime",
        lambda s: f"1293;Real;8741;Pen;{s.mw};{s.start.isoformat()}",
    ),
    "2A and 2B": Layout(
        BERLIN,
        10,
        "Hora,Real",
        lambda s: f"{s.start:%F} {s.start.hour}{twin(s, 'A', 'B')}:{s.start:%M},{s.mw}",
    ),
    "start and end with milliseconds": Layout(
        BERLIN,
        15,
        '"startTime";"endTime";"Electricity consumption"',
        lambda s: f'"{s.utc:%FT%T}.000Z";"{s.end.astimezone(s.utc.tzinfo):%FT%T}.000Z";{s.mw}',
    ),
    "UTC in the header, energy, decimal commas": Layout(
        BERLIN,
        60,
        "HourUTC;HourDK;PriceArea;GrossConsumptionMWh",
        lambda s: f"{s.utc:%F %R};{s.start:%F %R};DK1;{s.mw},000000",
        newest_first=True,
    ),
    "month names": Layout(
        LONDON,
        15,
        "DATE & TIME, ACTUAL DEMAND(MW), FORECAST DEMAND(MW), REGION",
        lambda s: f"{s.start.day} {s.start:%B %Y %R},{s.mw},-,All",
        {"column": "actual demand"},
    ),
    "a time of publication first": Layout(
        LONDON,
        30,
        "publishTime,settlementDate,settlementPeriod,demand",
        lambda s: f"{s.end.astimezone(s.utc.tzinfo):%FT%TZ},{s.start:%F},{s.number},{s.mw}",
    ),
    "compact dates": Layout(LONDON, 30, "Day,SP,Load", lambda s: f"{s.start:%Y%m%d},{s.number},{s.mw}"),
    "compact stamps": Layout(LONDON, 60, "Series,Load", lambda s: f"{s.utc:%Y%m%dT%HZ},{s.mw}"),
    "intervals with dates and abbreviations": Layout(
        BERLIN,
        15,
        '"MTU (CET/CEST)","Area","Actual Total Load (MW)"',
        lambda s: (
            f'"{s.start:%d/%m/%Y %T}{twin(s, " (CEST)", " (CET)")} - {s.end:%d/%m/%Y %T}","DE","{s.mw}.00"'
        ),
    ),
    "intervals of whole hours": Layout(
        BERLIN,
        60,
        "Consumption in MWh\nUpdated 01-12-2023\n;Hours;NO1",
        lambda s: f"{s.start:%d-%m-%Y};{s.start:%H}\xa0-\xa0{s.end:%H};{s.mw}",
        encoding="cp1252",
    ),
    "intervals with no spaces": Layout(
        BERLIN, 60, "time,load", lambda s: f"{s.start:%F %R}-{s.ending},{s.mw}"
    ),
    "intervals that end a minute early": Layout(
        BERLIN, 60, "day,time,load", lambda s: f"{s.start:%F},{s.start:%H}:00 - {s.start:%H}:59,{s.mw}"
    ),
    "from and to, energy in kWh, a row of units": Layout(
        BERLIN,
        15,
        "Datum;von;bis;Verbrauch\n;;;kWh",
        lambda s: f"{s.start:%d.%m.%y};{s.start:%R};{s.end:%R};{german(s.mw * 250)}",
        encoding="utf-16",
        footer="Summe;;;1.000,00",
    ),
    "a twelve-hour clock in words": Layout(
        BERLIN,
        15,
        "Start date;End date;grid load [MWh]",
        lambda s: f"{s.start:%b %d, %Y %I:%M %p};{s.end:%b %d, %Y %I:%M %p};{s.mw / 4:,.2f}",
    ),
    "weekdays, GW and tabs": Layout(
        BERLIN, 60, "When\tLoad (GW)", lambda s: f"{s.start:%a %d %b %Y %H:%M}\t{s.mw / 1000:.4f}"
    ),
    "the date on a day's first row only": Layout(
        BERLIN, 60, "Date,Time,Load", lambda s: f"{f'{s.start:%F}' * (s.number == 1)},{s.start:%R},{s.mw}"
    ),
    "year, month and day apart": Layout(
        NEW_YORK,
        60,
        "Year,Month,Day,Period,1,2",
        lambda s: f"{s.start.year},{s.start.month},{s.start.day},{s.number},3,{s.mw}",
        {"column": "2"},
    ),
    "hour and minute apart": Layout(
        BERLIN, 30, "date,hour,minute,MW", lambda s: f"{s.start:%F},{s.start.hour},{s.start.minute},{s.mw}"
    ),
    "clock times as digits": Layout(BERLIN, 30, "date,time,MW", lambda s: f"{s.start:%F,%H%M},{s.mw}"),
    "Unix time": Layout(BERLIN, 60, "timestamp,load", lambda s: f"{s.utc.timestamp():.0f},{s.mw}"),
    "a zone column": Layout(
        NEW_YORK, 5, "Stamp,Time Zone,Load", lambda s: f"{s.start:%m/%d/%Y %T,%Z},{s.mw}"
    ),
    "a zone in the title": Layout(
        BERLIN, 60, "All times are in UTC\ntime,load", lambda s: f"{s.utc:%F %R},{s.mw}"
    ),
    "a wider table of details above the header": Layout(
        BERLIN,
        60,
        "Data version;From;To;Step\nreal;01.01.2023 00:00;31.12.2023 23:59;hour\nDatum;Zatížení [GW];",
        lambda s: f"{s.start:%d.%m.%Y %R};{s.mw / 1000:.4f};",
    ),
    "names on several rows above the header": Layout(
        BERLIN,
        60,
        "region,AT,DE\nvariable,load,load\nunit,MW,MW\nutc_timestamp,,",
        lambda s: f"{s.utc:%F %R},3,{s.mw}",
        {"column": "DE"},
    ),
    "days that close with 00:00 of the same date": Layout(
        BERLIN, 30, "date,time,load", lambda s: f"{s.start:%F},{s.ending.replace('24:', '00:')},{s.mw}"
    ),
    "numbers under a label that says nothing": Layout(
        BERLIN, 30, "date,n,load", lambda s: f"{s.start:%F},{s.number},{s.mw}"
    ),
    "no header": Layout(BERLIN, 60, "", lambda s: f"{s.start:%F %R},{s.mw}"),
    "a temperature beside the load": Layout(
        BERLIN, 60, "time,temp,MW", lambda s: f"{s.start:%F %R},3.5,{s.mw}"
    ),
    "units in the cells": Layout(BERLIN, 60, "time,load", lambda s: f"{s.start:%F %R},{s.mw * 1000} kW"),
    "a unit column": Layout(BERLIN, 60, "time,value,unit", lambda s: f"{s.start:%F %R},{s.mw}000,kilowatts"),
    "Japanese dates and units": Layout(
        BERLIN,
        30,
        "単位：万ｋＷ\n日付,時刻,エリア需要",
        lambda s: (
            f"{s.start.year}年{s.start.month}月{s.start.day}日,{s.start.hour}:{s.start:%M}～{s.ending},"
            f"{s.mw / 10}"
        ),
        encoding="cp932",
    ),
}
