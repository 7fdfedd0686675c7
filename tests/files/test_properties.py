import csv
import io
from datetime import UTC, datetime
from itertools import accumulate

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from relgate_connectors.errors import SourceError

seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
savings = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t"),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
        "above": st.sampled_from([[], [["Release 4"], []]]),
        "case": st.sampled_from([str.lower, str.upper, str.title]),
        "reverse": st.booleans(),
    }
)
moments = st.datetimes(datetime(1990, 1, 1), datetime(2025, 1, 1)).map(
    lambda moment: moment.replace(second=0, microsecond=0, tzinfo=UTC)
)
titles = st.text(st.characters(exclude_categories=["Cs", "Cc"]) | st.sampled_from('",;\t\n'))


def save(header, rows, *, encoding, above, case, reverse, **dialect):
    table = [row[::-1] if reverse else row for row in ([*map(case, header)], *rows)]
    csv.writer(text := io.StringIO(), **dialect).writerows([*above, *table])
    return text.getvalue().encode(encoding)


@seeded
@given(
    issues=st.lists(st.tuples(titles, moments, st.booleans()), min_size=1, max_size=8),
    pattern=st.sampled_from(["%d/%b/%y %I:%M %p", "%Y-%m-%dT%H:%M%z", "%d.%m.%Y %H:%M"]),
    saving=savings,
)
def test_an_export_reads_back_however_it_was_saved(read, issues, pattern, saving):
    rows = [
        [title, f"A-{number}", created.strftime(pattern), "Done" if closed else "Open"]
        for number, (title, created, closed) in enumerate(issues)
    ]
    found = read(save(["summary", "issue key", "created", "status"], rows, **saving))
    assert [(it.title, it.created, it.closed) for it in found.defects] == [
        (title.strip(), created, closed) for title, created, closed in issues
    ]


@seeded
@given(
    created=st.lists(moments, min_size=1, max_size=5),
    pattern=st.sampled_from(["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"]),
)
def test_day_and_month_are_read_rightly_or_asked_for(read, created, pattern):
    content = "created\n" + "".join(f"{moment:{pattern}}\n" for moment in created)
    settled = any(it.day > 12 for it in created) or all(it.day == it.month for it in created)
    try:
        found, asked = read(content), False
    except SourceError as error:
        found, asked = read(content, date_format=pattern), "--date-format" in str(error)
    assert asked is not settled
    assert [issue.created for issue in found.defects] == created


@seeded
@given(
    weeks=st.lists(st.tuples(st.integers(0, 500), st.integers(1, 10**6)), min_size=1, max_size=20),
    cumulative=st.booleans(),
    mark=st.sampled_from(".,"),
    saving=savings,
)
def test_a_count_sheet_reads_back_however_it_was_saved(read, weeks, cumulative, mark, saving):
    counts = [count for count, _ in weeks]
    effort = [hundredths / 100 for _, hundredths in weeks]
    written = accumulate(counts) if cumulative else counts
    rows = [
        [week, count, f"{hours:.2f}".replace(".", mark)]
        for week, (count, hours) in enumerate(zip(written, effort, strict=True), 1)
    ]
    sheet = read(save(["week", "cfc" if cumulative else "defects", "effort"], rows, **saving))
    assert (list(sheet.counts), list(sheet.effort)) == (counts, effort)
