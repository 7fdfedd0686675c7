"""Reading a file's dates, with the order of day and month decided once from all of them."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache, cached_property, lru_cache
from itertools import chain, repeat
from operator import attrgetter

from relgate_connectors.errors import SourceError
from relgate_connectors.files import date_syntax, limits
from relgate_connectors.files.date_syntax import Style
from relgate_connectors.files.limits import quoted
from relgate_connectors.files.table import PLACEHOLDERS, Table
from relgate_connectors.options import ReadOptions

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_EXCEL_DAYS = (32_874, 80_000)  # from 1990; a smaller number is more likely a count
_EXCEL_EPOCH = datetime(1899, 12, 30)
_SAYS_UTC = re.compile(r"[(\[]\s*utc\s*[)\]]", re.I)  # GitLab's "Created At (UTC)"
_ASK = "--date-format '%d/%m/%Y' (day first) or '%m/%d/%Y' (month first)"
_PLANNED_YEARS = 100  # how far ahead a roadmap may look


class DateReader:
    """`columns` are all the table's columns of dates; `others` any further ones, by index."""

    def __init__(
        self,
        table: Table,
        columns: Sequence[str],
        options: ReadOptions,
        others: Iterable[tuple[int, str]] = (),
        holds_plans: bool = False,
    ) -> None:
        self._table = table
        self._zone = options.timezone
        self._format = options.date_format or ""
        self._all_dates = chain(
            *(enumerate(table.cells(it)) for it in columns if it in table), others
        )
        self._given = self._orders_given(options.has_several_files) if self._format else {}
        self._swaps_iso = self._given.get("year first") == "ydm"
        self._day = cache(self._parse_day)
        self._clock = cache(date_syntax.parse_clock)
        self._day_first: list[str] = []  # the days that were read so by custom
        last_year = date.today().year + _PLANNED_YEARS * holds_plans
        self._years = range(limits.FIRST_YEAR + 1, last_year + 1)

    def optional(self, column: str) -> list[datetime | None]:
        if column not in self._table:
            return [None] * len(self._table)
        heading = self._table.heading(column)
        zone = UTC if _SAYS_UTC.search(heading) else self._zone
        cells = self._table.cells(column)
        moments = self._all_alike(cells, zone) or [
            self.read(text, index, heading, zone) if text else None
            for index, text in enumerate(cells)
        ]
        self._refuse_year_first()
        return moments

    def required(self, column: str) -> list[datetime]:
        moments = self.optional(column)
        present = list(filter(None, moments))
        if len(present) < len(moments):
            raise self._table.error(
                moments.index(None),
                f"{self._table.heading(column)} has no date. Fill it in, or remove the row.",
            )
        return present

    def days(self, column: str) -> list[date]:
        """The days as they are written, whatever their zone."""
        return [moment.date() for moment in self.required(column)]

    def read(
        self, text: str, index: int, heading: str, zone: tzinfo | None = None
    ) -> datetime | None:
        try:
            moment = self._parse(text, zone or self._zone)
        except (ValueError, OverflowError, OSError):
            if text.lower() in PLACEHOLDERS:
                return None
            raise self._table.error(
                index,
                f"{quoted(text)} in {heading} is not a date that relgate can read. Write it as "
                "2026-03-31 14:05, or describe it with --date-format, such as '%d/%m/%Y %H:%M'.",
            ) from None
        if moment.year not in self._years and (problem := implausible(moment)):
            raise self._table.error(index, f"{quoted(text)} in {heading} {problem}")
        return moment

    def _all_alike(self, cells: Sequence[str], zone: tzinfo) -> list[datetime | None] | None:
        """A quick way through a long export. None leaves the column to `read`, cell by cell."""
        first, at = next(filter(None, cells), ""), datetime.combine
        if max(map(len, cells), default=0) > date_syntax.LONGEST:
            return None

        @cache
        def day(text: str) -> date:
            if ":" in text or "午" in text or text[4:5] == "-":
                raise ValueError(text)
            return self._day(f"{text} ")

        clock = cache(lambda text: date_syntax.parse_clock(text, zone))
        try:
            if first[4:5] != "-":
                parts = map(str.partition, cells, repeat(" "))
                moments = [at(day(one), clock(rest)) if one else None for one, _, rest in parts]
            elif not self._swaps_iso and all(text[4:5] == "-" for text in cells if text):
                bare = (datetime.fromisoformat(text) if text else None for text in cells)
                moments = [it and at(it, it.time(), it.tzinfo or zone) for it in bare]
            else:
                return None
        except (ValueError, OverflowError):
            return None
        years = set(map(attrgetter("year"), filter(None, moments)))
        return moments if all(year in self._years for year in years) else None

    def _refuse_year_first(self) -> None:
        """Read day first, 24.03.01 to 24.03.25 would be spread over a quarter of a century."""
        if _seem_year_first(days := self._day_first):
            raise SourceError(
                f"{self._table.origin}: dates such as {quoted(days[0].strip())} seem to begin "
                "with the year. Give --date-format '%y/%m/%d' if so, and else '%d/%m/%y'."
            )

    def _parse(self, text: str, zone: tzinfo) -> datetime:
        if len(text) > date_syntax.LONGEST:
            raise ValueError(text)
        if text[4:5] == "-" and not self._swaps_iso:
            try:
                moment = datetime.fromisoformat(text)
            except ValueError:
                pass
            else:
                return moment if moment.tzinfo else moment.replace(tzinfo=zone)
        try:
            day, clock = date_syntax.split(text)
            return datetime.combine(self._day(day), self._clock(clock, zone))
        except ValueError:
            moment = self._parse_unusual(text)
            return moment if moment.tzinfo else moment.replace(tzinfo=zone)

    def _parse_unusual(self, text: str) -> datetime:
        if "%" in self._format:
            with suppress(ValueError, re.error):
                return datetime.strptime(text, self._format)
        if not _NUMBER.fullmatch(text) or (len(text) == 8 and text.isdecimal()):
            return datetime.fromisoformat(text)
        number = float(text.replace(",", "."))
        if _EXCEL_DAYS[0] <= number < _EXCEL_DAYS[1]:
            return _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
        for per_second in (1, 1000):  # Unix time
            if 6e8 <= number / per_second < 5e9:
                return datetime.fromtimestamp(number / per_second, UTC)
        raise ValueError(text)

    def _parse_day(self, text: str) -> date:
        readings = _readings(text)
        if not readings:
            raise ValueError(text)
        order = self._given.get(style := _style(text))
        if not order and (customary := _customary(text)):
            if customary == readings.get("dmy"):
                self._day_first.append(text)
            return customary
        if not order and style == "numbers":
            order = self._own_order
        if order not in readings:
            raise ValueError(text)
        return readings[order]

    @cached_property
    def _days(self) -> dict[Style, dict[str, int]]:
        """The index at which each day is first seen."""
        first_seen: dict[str, int] = {}
        for index, text in self._all_dates:
            first_seen.setdefault(date_syntax.split(text[: date_syntax.LONGEST])[0], index)
        by_style: dict[Style, dict[str, int]] = {}
        for day in filter(_readings, first_seen):
            by_style.setdefault(_style(day), {})[day] = first_seen[day]
        return by_style

    @cached_property
    def _own_order(self) -> str:
        return _only_order(self._days.get("numbers", {}), self._table.error)

    def _orders_given(self, is_shared: bool) -> dict[Style, str]:
        """A format that may be meant for another file holds only for dates that look like it.

        The usual %d/%m/%Y also settles dates of another style that can't be read without it.
        """
        order, its_style = _order_of(self._format), _style_of_format(self._format)
        given = {}
        for style, days in self._days.items():
            misfit = next((day for day in days if order not in _readings(day)), None)
            is_alike = style == its_style
            if not is_shared:
                holds = is_alike or not misfit or not self._are_clear(style)
            else:
                may_settle = is_alike or its_style == "numbers"
                holds = (is_alike and not misfit) or (may_settle and not self._are_clear(style))
            if holds:
                given[style] = order
            elif is_alike and misfit:
                self._table.warn(
                    f"{quoted(misfit.strip())} doesn't fit --date-format {quoted(self._format)}, "
                    "so this file's dates were read without it."
                )
        return given

    def _are_clear(self, style: Style) -> bool:
        """Whether the file itself shows how its dates of this style are meant."""
        if style != "numbers":
            days = list(self._days[style])
            return all(map(_customary, days)) and not _seem_year_first(days)
        try:
            return bool(self._own_order)
        except SourceError:
            return False


def implausible(moment: datetime) -> str | None:
    """Why a date can't be right, and the remedy."""
    if moment.year < limits.FIRST_YEAR or moment.timetuple()[:3] == (1970, 1, 1):
        return f"is not after 1 January {limits.FIRST_YEAR}. Correct it, or empty a placeholder."
    if moment.date() > date.today() + timedelta(days=limits.DAYS_AHEAD):
        return "is more than a year from now. Correct it, or empty a placeholder."
    return None


_readings = lru_cache(maxsize=2**15)(date_syntax.day_readings)
_style = lru_cache(maxsize=2**15)(date_syntax.style_of)


def _seem_year_first(days: Sequence[str]) -> bool:
    if not all({"dmy", "ymd"} <= _readings(day).keys() for day in days):
        return False
    return _years_spanned(days, "dmy") > 3 * _years_spanned(days, "ymd") + 10


def _customary(day: str) -> date | None:
    readings, style = _readings(day), _style(day)
    if style == "numbers":
        return None
    if style == "dotted":
        return readings.get("dmy") or readings.get("ymd")
    return readings.get("dmy") or readings.get("mdy") or readings.get("ymd")


def _only_order(days: dict[str, int], error: Callable[[int, str], SourceError]) -> str:
    """The one order that reads every day; `days` gives the index of each."""
    orders = ["dmy", "mdy", "ymd"]
    for day, index in days.items():
        orders = [order for order in orders if order in _readings(day)]
        if not orders:
            raise error(
                index,
                f"{quoted(day.strip())} has day and month in another order than the file's other "
                "dates. Write them all alike, best as 2026-03-31.",
            )
    if "ymd" in orders and len(orders) > 1:
        # Dates lie close together: 26/03/01 to 26/03/31 are one month, not thirty years.
        year_first, year_last = _years_spanned(days, "ymd"), _years_spanned(days, orders[0])
        if year_first > year_last:
            orders.remove("ymd")
        elif year_last > 3 * year_first + 10:
            return "ymd"
    for day, index in days.items():
        if len(meanings := sorted({_readings(day)[order] for order in orders})) > 1:
            raise error(
                index,
                f"{quoted(day.strip())} could be {' or '.join(map(str, meanings))}, and no date in "
                f"the file settles it. Give {_ASK}.",
            )
    return orders[0]


def _years_spanned(days: Iterable[str], order: str) -> int:
    years = [_readings(day)[order].year for day in days]
    return max(years, default=0) - min(years, default=0)


def _style_of_format(date_format: str) -> Style:
    if re.search("%[bBh]|MMM", date_format):
        return "named month"
    if re.match(r"[^dDmM]*(%Y|yyyy|YYYY)", date_format.replace("%M", "")):
        return "year first"
    return "dotted" if date_format.count(".") >= 2 else "numbers"


def _order_of(date_format: str) -> str:
    """The order in a strptime pattern, or in one such as Jira's dd/MM/yyyy."""
    if "%" in date_format:
        parts = {"d": "d", "e": "d", "m": "m", "b": "m", "B": "m", "y": "y", "Y": "y"}
        letters = [parts.get(code, "") for code in re.findall(r"%-?(.)", date_format)]
    else:
        letters = re.findall("[dmy]", date_format.lower())
    order = "".join(dict.fromkeys(letters))
    if order in ("dmy", "mdy", "ymd", "ydm"):
        return order
    raise SourceError(
        f"--date-format {quoted(date_format)} lacks a day, month or year. Try {_ASK}."
    )
