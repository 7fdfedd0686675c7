"""The ways in which a day and a time of day are written."""

import re
import unicodedata
from datetime import date, time, timedelta, timezone, tzinfo
from functools import cache
from typing import Literal

from relgate_connectors.vocabulary import fold

MONTHS = (
    "jan|january|janv|janvier|januar|jän|jänner|ene|enero|janeiro|gen|gennaio|sty|stycznia|янв|января",
    "feb|february|févr|fév|février|februar|febr|febrero|fevereiro|febbraio|lut|lutego|фев|февр|февраля",
    "mar|march|mars|mär|märz|mrz|marzo|março|mrt|marca|мар|марта",
    "apr|april|avr|avril|abr|abril|aprile|kwi|kwietnia|апр|апреля",
    "may|mai|mayo|maio|mag|maggio|mei|maj|maja|май|мая",
    "jun|june|juin|juni|junio|junho|giu|giugno|cze|czerwca|июн|июня",
    "jul|july|juil|juill|juillet|juli|julio|julho|lug|luglio|lip|lipca|июл|июля",
    "aug|august|août|aoû|ago|agosto|sie|sierpnia|авг|августа",
    "sep|sept|september|septembre|septiembre|set|setembro|settembre|wrz|września|сен|сент|сентября",
    "oct|october|octobre|okt|oktober|octubre|out|outubro|ott|ottobre|paź|października|окт|октября",
    "nov|november|novembre|noviembre|novembro|lis|listopada|ноя|нояб|ноября",
    "dec|december|déc|décembre|dez|dezember|dic|diciembre|dezembro|dicembre"
    "|gru|grudnia|дек|декабря",
)
_FILLERS = frozenset(("de", "del", "of", "at", "a", "as", "um", "st", "nd", "rd", "th", "er", "t"))
_FILLERS |= {"年", "月", "日", "г", "r"}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "jst": 9}
_ZONE_HOURS |= {"eet": 2, "eest": 3, "msk": 3}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

LONGEST = 120

# 31/Dec/26, 2026-12-31, 31.12.2026 and 12/31/2026. Custom fixes the order of all but the last.
Style = Literal["named month", "year first", "dotted", "numbers"]

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_WEEKDAY = re.compile(r"^[^\W\d_]+\.?,|\(.\)")
_CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*"
    r"(?:(?P<am>a\.?\s?m|vorm|дп|午前|上午)|(?P<pm>p\.?\s?m|nachm|пп|午後|下午)|uhr|h)?\.?\s*"
    r"(?P<zone>[a-z]+)?\s*(?:(?P<sign>[-+−])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"(?(sign)(?:\s*\(.*\))?)"  # JavaScript names the zone after its offset
)
_HALF_DAY_FIRST = re.compile(r"(午前|午後|上午|下午)\s*([\d:]+)")


def split(text: str) -> tuple[str, str]:
    """The day and the time of day. Each recurs so often that it is parsed only once."""
    if "午" in text:
        text = _HALF_DAY_FIRST.sub(r" \2 \1", text)
    colon = text.find(":")
    if colon < 2:
        return text, ""
    start = colon - 2 if text[colon - 2].isdigit() else colon - 1
    return text[:start], text[start:]


def looks_like_date(text: str) -> bool:
    """Whether it names a day, in any order. A bare number may be one too, but doesn't look it."""
    return len(text) <= LONGEST and bool(_ISO.match(text) or day_readings(split(text)[0]))


def latest_reading(text: str) -> date | None:
    """The last day that the text may name."""
    readings = day_readings(text[:10] if _ISO.match(text) else split(text[:LONGEST])[0])
    return max((day for order, day in readings.items() if order != "ydm"), default=None)


def day_readings(text: str) -> dict[str, date]:
    """The day that `text` names under each order of day, month and year that can read it."""
    fields = _fields(text)
    if len(fields) != 3:
        return {}
    named = [at for at, field in enumerate(fields) if not field.isdecimal()]
    orders = ["dmy", "mdy", "ymd", "ydm"]
    if named:
        orders = [order for order in orders if order.index("m") == named[0]]
    readings = {}
    for order in orders:
        day, month, year = (fields[order.index(part)] for part in "dmy")
        if found := _day(day, month, year):
            readings[order] = found
    return readings


def style_of(day: str) -> Style:
    fields = _fields(day)
    if not "".join(fields).isdecimal():
        return "named month"
    if len(fields[0]) == 4:
        return "year first"
    return "dotted" if day.count(".") >= 2 else "numbers"


def _fields(text: str) -> list[str]:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text))
    text = re.sub(r"(?<=/)(\d\d?)\s?月", lambda month: _month_name(int(month[1])), text)
    tokens = [token for token in _TOKEN.findall(text) if fold(token) not in _FILLERS]
    return tokens[1:] if len(tokens) == 4 and not tokens[0].isdecimal() else tokens  # a weekday


def _month_name(number: int) -> str:
    return MONTHS[number - 1][:3] if 1 <= number <= 12 else "?"


def _day(day: str, month: str, year: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        return date(century + int(year), _month_numbers().get(fold(month)) or int(month), int(day))
    except (ValueError, OverflowError):
        return None


@cache
def _month_numbers() -> dict[str, int]:
    return {
        fold(name): number for number, names in enumerate(MONTHS, 1) for name in names.split("|")
    }


def parse_clock(text: str, default_zone: tzinfo) -> time:
    """Midnight for no text. Raises ValueError."""
    if not text:
        return time(tzinfo=default_zone)
    parts = _CLOCK.fullmatch(" ".join(text.lower().split()))
    if not parts:
        raise ValueError(text)
    hour = int(parts[1])
    if parts["pm"] and hour < 12:
        hour += 12
    elif parts["am"] and hour == 12:
        hour = 0
    microseconds = int((parts[4] or "")[:6].ljust(6, "0"))
    return time(hour, int(parts[2]), int(parts[3] or 0), microseconds, _zone(parts) or default_zone)


def _zone(parts: re.Match[str]) -> tzinfo | None:
    if parts["sign"]:
        offset = timedelta(hours=int(parts["hours"]), minutes=int(parts["minutes"] or 0))
        return timezone(offset if parts["sign"] == "+" else -offset)
    if not parts["zone"]:
        return None
    if parts["zone"] not in _ZONE_HOURS:
        raise ValueError(parts["zone"])
    return timezone(timedelta(hours=_ZONE_HOURS[parts["zone"]]))
