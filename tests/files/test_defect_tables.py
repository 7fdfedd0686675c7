from datetime import UTC, datetime

import pytest

from relgate_connectors.options import Conventions
from relgate_connectors.records import Defect, Work
from relgate_connectors.vocabulary import Vocabulary

WORDS = Vocabulary(Conventions())
HEADER = "Summary,Issue key,Issue Type,Status,Resolution,Created\n"
FIRST = "Crash,A-1,Bug,Open,,01/Mar/24 2:05 PM\n"
SECOND = "Total,A-2,Bug,Done,Fixed,02/Mar/24 2:05 PM\n"


def march(day, *clock):
    return datetime(2024, 3, day, *clock, tzinfo=UTC)


def test_a_plain_list(read):
    found = read(
        "key,created,resolved,priority,resolution,component,release,removal_hours\n"
        'A-1,2024-03-01,2024-03-02,Major,Fixed,"UI; API",1.10,"1,5"\n'
    )
    assert (found.marked_by, found.warnings) == ("all", ())
    assert found.defects == (
        Defect(
            *("A-1", march(1), True, march(2), "Fixed"),
            severity="Major",
            components=("UI", "API"),
            releases=("1.10",),
            work=(Work(None, 1.5, "column"),),
        ),
    )


@pytest.mark.parametrize(
    "content",
    [
        "Defects\nCreated,2024-03-05\n\n" + HEADER + FIRST + SECOND,
        "sep=,\n" + HEADER + FIRST + ",,,,,\n  \n" + SECOND + "Total: 2\nGenerated at noon\n",
        HEADER + FIRST + "\ufeff" + HEADER + SECOND,
        HEADER + FIRST + "Created,Summary,Issue Type,Issue key,Resolution,Status,Labels\n"
        "02/Mar/24 2:05 PM,Total,Bug,A-2,Fixed,Done,\n",
        HEADER + FIRST + SECOND + FIRST,
        HEADER.upper().replace(" ", "_") + FIRST + SECOND,
        (HEADER + FIRST + SECOND).replace(",", " ; ").replace("\n", "\r"),
        HEADER.replace("\n", ",Description\n") + FIRST[:-1] + f',"{"x" * 200_000}\n"\n'
        f"{SECOND[:-1]},\n",
    ],
    ids=["titles", "footers", "stitched", "reordered", "overlap", "capitals", "spaced", "long"],
)
def test_as_users_save_it(read, content):
    found = read(content)
    assert [(it.key, it.title, it.closed, it.created) for it in found.defects] == [
        ("A-1", "Crash", False, march(1, 14, 5)),
        ("A-2", "Total", True, march(2, 14, 5)),
    ]
    assert found.warnings == ()


def test_a_defect_titled_total_is_no_totals_row(read):
    found = read('title,created\nTotal,"March 3, 2024"\nSum,45365\n')
    assert len(found.defects) == 2


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Clé de ticket,Type de ticket,État,Résolution,Création,Résolu,Priorité",
            "Bogue,Fermé,Ne sera pas corrigé,01/déc./23 2:05 PM,02/déc./23 2:05 PM,Bloquant",
        ),
        (
            "Vorgangsschlüssel,Vorgangstyp,Status,Lösung,Erstellt,Erledigt,Priorität",
            "Fehler,Geschlossen,Wird nicht behoben,01/Dez/23 14:05,02/Dez/23 14:05,Kritisch",
        ),
        (
            "Clave de incidencia,Tipo de Incidencia,Estado,Resolución,Creada,Resuelta,Prioridad",
            "Error,Cerrada,No se corregirá,01/dic/23 2:05 PM,02/dic/23 2:05 PM,Crítica",
        ),
        (
            "Chave da item,Tipo de item,Status,Resolução,Criado,Resolvido,Prioridade",
            "Erro,Concluído,Não será corrigido,01/dez/23 2:05 PM,02/dez/23 2:05 PM,Mais alta",
        ),
        (
            "課題キー,課題タイプ,ステータス,解決状況,作成日,解決日,優先度",
            "バグ,完了,修正しない,2023/12/01 14:05,2023/12/02 14:05,最高",
        ),
    ],
)
def test_languages(read, header, row):
    found = read(f"{header}\nA-1,{row}\n")
    (issue,) = found.defects
    assert (found.form, found.warnings) == ("Jira CSV export", ())
    assert (issue.key, issue.closed, issue.resolved.day) == ("A-1", True, 2)
    assert issue.created == datetime(2023, 12, 1, 14, 5, tzinfo=UTC)
    assert WORDS.is_defect_type(issue.issue_type)
    assert WORDS.is_severe(issue.severity)
    assert WORDS.outcome(issue.resolution) == ("accepted", "wont_fix")


@pytest.mark.parametrize(
    ("cells", "closed", "resolution", "warned"),
    [
        ("Parked,Done,,", True, "", False),
        ("Resolved,In Progress,Fixed,2024-03-02", False, "", False),
        ("Reopened,,Fixed,2024-03-02", False, "", False),
        ("Won't Do,Done,Done,2024-03-02", True, "Won't Do", False),
        ("Rejected,,,", True, "Rejected", False),
        ("Parked,,Unresolved,", False, "", True),
        ("Parked,,Unresolved,2024-03-02", False, "", True),
        (",,Nicht erledigt,2024-03-02", False, "", False),
        (",,n/a,2024-03-02", True, "", False),
        ("Parked,,Fixed,", True, "Fixed", True),
        (",,In progress,", False, "", False),
        (",,,2024-03-02", True, "", False),
    ],
)
def test_states(read, cells, closed, resolution, warned):
    found = read(f"created,status,status category,resolution,resolved\n2024-03-01,{cells}\n")
    (issue,) = found.defects
    assert (issue.closed, issue.resolution) == (closed, resolution)
    assert closed or issue.resolved is None
    assert any("'Parked'" in guess.about for guess in found.guesses) is warned


def test_the_teams_statuses_outrank_the_category(read):
    content = "created,status,status category\n2024-03-01,Resolved,Done\n"
    assert not read(content, conventions=Conventions(open_statuses=("resolved",))).defects[0].closed


@pytest.mark.parametrize(
    ("content", "marked_by", "warning"),
    [
        ("created\n2024-03-01\n", "all", "all count as open"),
        ("created,resolved,labels\n2024-03-01,,ui\n", "all", "all count as defects"),
        ('created,resolved,labels\n2024-03-01,,"ui,bug"\n2024-03-01,,\n', "label", "don't count"),
        ("Issue key,Created,Resolved,Labels\nA-1,2024-03-01,,bug\n", "all", "all count"),
        ("created,resolved,type\n2024-03-01,,Bug\n2024-03-01,,\n", "type", "being row 3"),
        ("created,resolved,resolutoin\n2024-03-01,,\n", "all", "'resolutoin' was not read"),
        ("Issue Type,Status,Created\nBug,Done,2024-03-01\n", "type", "without a Resolution"),
        ("created,resolved\n2024-03-01,\n2024-03-02", "all", "may be cut short"),
    ],
)
def test_nothing_is_assumed_in_silence(read, content, marked_by, warning):
    found = read(content)
    assert found.marked_by == marked_by
    assert [warning in said for said in found.warnings] == [True]


def test_repeated_columns(read):
    content = (
        "Issue key,Created,Component/s,Component/s,Affects Version/s,Affects Version/s.1,"
        'Fix Version/s\nA-1,2024-03-01,"UI, web",API,1.0,1.1,2.0\n'
    )
    (issue,) = read(content).defects
    assert (issue.components, issue.releases) == (("UI, web", "API"), ("1.0", "1.1"))
    assert issue.fix_releases == ("2.0",)


def test_worklogs_and_the_rest_of_time_spent(read):
    content = (
        "Issue key,Created,Log Work,Log Work,Time Spent,Σ Time Spent\n"
        "A-1,01/Mar/24 9:00 AM,a;b;02/Mar/24 2:05 PM;me;5400,;03/Mar/24 9:00 AM;me;1800,9000,1\n"
        "A-2,01/Mar/24 9:00 AM,,,1h 30m,\n"
    )
    first, second = read(content).defects
    assert first.work == (
        Work(march(2, 14, 5), 1.5, "worklog"),
        Work(march(3, 9), 0.5, "worklog"),
        Work(None, 0.5, "time-spent"),
    )
    assert second.work == (Work(None, 1.5, "time-spent"),)


def test_custom_fields(read):
    content = (
        "Issue key,Created,Priority,Time Spent,Custom field (Severity),Custom field (Severity),"
        "Custom field (Fix effort),Custom field (Found in)\nA-1,2024-03-01,Low,3600,,S1,2.5,UAT\n"
    )
    team = Conventions(
        severity_field="severity", removal_field="Fix effort", phase_field="Found in"
    )
    (issue,) = read(content, conventions=team).defects
    assert (issue.severity, issue.phase, issue.work) == ("S1", "UAT", (Work(None, 2.5, "field"),))


def test_a_column_map_outranks_the_built_in_names(read):
    content = "Nr,Raised,Created,Severity,Priority\n7,2024-03-01,Ann,1 - Critical,2\n"
    columns = {"key": "nr", "created": "Raised", "severity": "Severity"}
    (issue,) = read(content, columns=columns).defects
    assert (issue.key, issue.created, issue.severity) == ("7", march(1), "1 - Critical")


def test_labels_say_what_a_gitlab_export_has_no_column_for(read):
    (issue,) = read(
        "Title,Issue ID,State,Created At (UTC),Closed At (UTC),Milestone,Labels,Time Spent\n"
        'Crash,4,Closed,2024-03-01 10:00:00,2024-03-02 10:00:00,1.0,"bug,severity::1,wontfix",0\n'
    ).defects
    assert (issue.resolution, issue.severity, issue.fix_releases) == ("wontfix", "1", ("1.0",))


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Nr,Spotted\n7,2024-03-01\n", {}, "row 1: 'Nr', 'Spotted'"),
        (HEADER + FIRST, {"columns": {"status": "Staus"}}, "Did you mean 'Status'"),
        (HEADER + FIRST, {"columns": {"craeted": "Created"}}, "Did you mean 'created'"),
        (HEADER + FIRST + "Slow, sometimes," + FIRST[6:], {}, "row 3: 7 cells under 6"),
        (HEADER + FIRST + SECOND + "Slow,A-3,Bug", {}, "row 4: the last row"),
        (HEADER + '"Crash' + FIRST + SECOND, {}, "row 2: a quote is never closed"),
        (HEADER + '"Crash' + FIRST + '"Slow"' + SECOND, {}, "row 2: a quoted cell goes on"),
        (HEADER + FIRST + "Total: 5\n", {}, "1 of the 5 issues"),
        (HEADER + FIRST + "Total,,,,,5\n", {}, "1 of the 5 issues"),
        (HEADER + FIRST + "Summary,Issue key,Status,Created\n", {}, "row 3: a second header"),
        ("created,created\n2024-03-01,2024-03-02\n", {}, "two columns named 'created'"),
        ("created,time spent\n2024-03-01,1.5\n", {}, "too small to be seconds"),
        ("created,removal_hours\n2024-03-01,-1\n", {}, "negative"),
        ("created,log work\n2024-03-01,lunch\n", {}, "comment;start;author;seconds"),
    ],
)
def test_refusals(refusal, content, options, cause):
    assert cause in refusal(content, **options)


def test_a_header_alone_is_no_defects(read):
    assert read(HEADER).defects == ()


def test_an_unknown_status_in_several_spellings_is_asked_about_once(read):
    rows = "".join(f"2024-03-01,{it},Fixed\n" for it in ("Gar\u00e9", "Gare\u0301", "GAR\u00c9"))
    (guess,) = read(f"created,status,resolution\n{rows}").guesses
    assert (guess.remedies[0].value, len(guess.keys)) == (("Gar\u00e9",), 3)
