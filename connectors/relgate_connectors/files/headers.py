"""The headers of each kind of table: relgate's name for a column, then what files call it.

Where a file has several of a column's names, the earliest in the list is used. Other
orders and forms of the same words need no entry: see header_words.py.
"""

JIRA_KEY = (
    "issue key|work item key|clé de ticket|clé du ticket|clé de la demande|vorgangsschlüssel"
    "|clave de incidencia|clave de la incidencia|chave da item|chave do item|chave da pendência"
    "|chave do problema|課題キー|klucz zgłoszenia|klucz elementu pracy|ключ проблемы|ключ задачи"
    "|ключ запроса"
)
JIRA_TYPE = (
    "issue type|work type|type de ticket|type de demande|vorgangstyp|tipo de incidencia"
    "|tipo de item|tipo do item|tipo de pendência|tipo de problema|課題タイプ|typ zgłoszenia"
    "|тип задачи|тип запроса|тип проблемы"
)
CUSTOM_FIELD = (
    "custom field|champs personnalisés|champ personnalisé|benutzerdefinierte felder"
    "|benutzerdefiniertes feld|campo personalizado|カスタムフィールド|pole niestandardowe"
    "|pole własne|пользовательское поле"
)
_CREATED = (
    "created|created at|created on|created date|date created|creation date|creation time|opened"
    "|opened at|opened on|date opened|open date|reported|reported on|date reported|detected"
    "|detected on|detection date|date detected|date found|found on|création|créé|créée|créé le"
    "|date de création|erstellt|erstellt am|erstellungsdatum|angelegt|creada|creado"
    "|fecha de creación|criado|criada|criado em|data de criação|作成日|作成日時|作成済み|登録日"
    "|utworzono|utworzone|создано|создан|создана"
)
_COMPONENT = (
    "component|components|area path|module|composant|composants|composant(s)|komponente"
    "|komponenten|komponente(n)|componente|componentes|コンポーネント|komponenty|компонент"
    "|компоненты"
)
SEVERITY = (
    "severity|bug severity|sévérité|gravité|schweregrad|auswirkung|severidad|gravedad|severidade"
    "|gravidade|重要度|重大度|ważność|серьезность|критичность|важность|severity/priority"
)
_TIME_SPENT = (
    "time spent|temps consacré|benötigte zeit|aufgewendete zeit|tiempo trabajado|tiempo empleado"
    "|tempo gasto|消費時間|poświęcony czas|czas pracy"
)
_DATE = "date|datum|fecha|data|日付"
_FAILURES = (
    "defects|fc|fault|faults|failures|bugs|errors|new defects|defects found|defects detected"
    "|faults found|faults detected|failures found|bugs found|new bugs|defect count|fault count"
    "|failure count|bug count|number of defects|number of faults|number of failures"
    "|number of bugs|no of defects|no of faults|no of failures|# defects|# of defects|# failures"
    "|# of failures|found|count|counts|défauts|anomalies|fehler|defectos|fallos|defeitos|falhas"
    "|欠陥数|不具合数|バグ数|障害件数"
)
_EFFORT = (
    "effort|e|test effort|testing effort|effort hours|test hours|testing hours|hours|cpu hours"
    "|person hours|execution time|test time|testing time|heures|aufwand|stunden|esfuerzo|esforço"
    "|horas|工数"
)
_REMOVAL = "removal|removal time|removal hours|fault removal time|fix time|fix hours|debugging time"
_FIXED = "fixed|defects fixed|faults fixed|bugs fixed|fixes|resolved|closed|corrected|removed"
_PEOPLE = "people|persons|number of people|no of people|# of people|staff|headcount"

_DURATION = (
    "elapsed|elapsed time|execution.actual|execution.actual time|actual time|actual duration"
    "|execution time|duration|execution duration|time taken|time spent|actual"
)
# What a header may call the unit of bare numbers, and how many of it make an hour.
PER_HOUR = {
    **dict.fromkeys(("ms", "millis", "milliseconds"), 3_600_000),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 3600),
    **dict.fromkeys(("min", "mins", "minutes"), 60),
    **dict.fromkeys(("h", "hrs", "hours"), 1),
}
_UNITS = (*PER_HOUR, "hh:mm", "hh:mm:ss")

# A test manager's export. No name but `date` is also a defect's column, since one `[columns]` table
# serves every file.
EXECUTIONS = {
    "test": (
        "case id|test case.key|test key|test case id|test case|test|test case.name|test name"
        "|test summary|title|summary|name"
    ),
    "execution": "execution.key|test run id|execution id|result id|test id|id|key|issue key",
    "cycle": (
        "run id|test execution key|test execution|test cycle.key|test cycle|cycle|test run|run"
    ),
    "result": (
        "execution.result|execution.status|test run status|run status|test result|result"
        "|test status|status"
    ),
    "date": (
        "tested on|executed on|executed at|execution date|date executed|execution.executed on"
        "|execution.actual end date|actual end date|finished on|finished at|finished|finish date"
        "|finish|end date|completed on|test date|run date|date"
    ),
    "started": (
        "started on|started at|started|start date|start|execution.actual start date"
        "|actual start date|begin date"
    ),
    "duration": "|".join(
        [_DURATION, *(f"{name} ({unit})" for name in _DURATION.split("|") for unit in _UNITS)]
    ),
    "automated": (
        "execution.automated|automated|is automated|execution.type|execution method"
        "|automation status|automation type|automation"
    ),
    "test_type": "test type|type",
    "tester": "tested by|executed by|execution.executed by|tester",
}


def _cumulative(names: str) -> str:
    patterns = ["cumulative {}", "cum {}", "cumul {}", "accumulated {}", "{} cumulative", "{} cum"]
    patterns += ["{} to date", "{} so far", "{} running total", "{} cumulés", "{} kumuliert"]
    return "|".join(pattern.format(name) for name in names.split("|") for pattern in patterns)


def _or_minutes(names: str) -> str:
    patterns = ["{} min", "{} mins", "{} minutes", "{} in minutes"]
    timed = [name for name in names.split("|") if name.endswith(("time", "effort", "removal"))]
    return "|".join([names, *(pattern.format(name) for name in timed for pattern in patterns)])


# Kang's software components, and the configuration items that they make up.
_UNIT = f"{_COMPONENT}|csc|csc name|csc id|csci|csci name|csci id"
_TEST_TIME = f"{_or_minutes(_EFFORT)}|minutes|test minutes"

DEFECTS = {
    "key": (
        f"{JIRA_KEY}|key|clé|schlüssel|clave|chave|キー|klucz|ключ|bug id|defect id|id|number|#"
        "|identifiant|núm|номер"
    ),
    "issue_id": (  # Jira's number, which an issue keeps when it moves to another project
        "issue id|work item id|id de ticket|vorgangs-id|id de la incidencia|id da item|課題id"
        "|id zgłoszenia|идентификатор проблемы|идентификатор задачи"
    ),
    "parent": "parent id|parent|parent key",
    "created": _CREATED,
    "resolved": (
        "resolved|resolved at|resolved on|resolved date|date resolved|resolution date|fixed"
        "|fixed at|fixed on|fixed date|fix date|date fixed|removal date|last resolved"
        "|cf last resolved|résolu|résolue|date de résolution"
        "|erledigt|erledigt am|gelöst|resuelta|resuelto|fecha de resolución|resolvido|resolvida"
        "|data de resolução|解決日|解決日時|解決済み|rozwiązane|rozwiązano|дата решения|решено"
    ),
    "closed": "closed|closed at|closed on|closed date|date closed",
    "cancelled": "cancelled date",
    "updated": (
        "updated|updated at|updated on|last updated|changed|changed date|delta ts|mise à jour"
        "|mis à jour|aktualisiert|actualizada|actualizado|atualizado|atualizado(a)|atualizada"
        "|更新日|更新日時|zaktualizowano|zaktualizowane|обновлено"
        "|обновленo"  # as Jira spells it, with a Latin o
    ),
    "retested": "retested|retested at|retested on|retest date|verified|verified at|verified on",
    "type": f"{JIRA_TYPE}|work item type|tracker|type|typ|tipo|タイプ|種別|トラッカー|тип",
    "status": (
        "status|state|bug status|état|statut|estado|situação|ステータス|状態|stan|статус|состояние"
    ),
    "status_category": (
        "status category|catégorie d'état|statuskategorie|categoría de estado"
        "|categoria do status|categoria de status|ステータスカテゴリ|ステータスカテゴリー"
        "|kategoria statusu|категория статуса"
    ),
    "resolution": (
        "resolution|state reason|resolved reason|lösung|resolución|resolução|解決状況|解決策"
        "|rozwiązanie|решение|резолюция"
    ),
    "priority": "priority|priorité|priorität|prioridad|prioridade|優先度|priorytet|приоритет",
    "severity": SEVERITY,
    "component": _COMPONENT,
    "release": (
        "release|releases|affects version/s|affects version|affected version|affected versions"
        "|affecte la/les version(s)|versions affectées|version(s) affectée(s)|versions concernées"
        "|betrifft version(en)|betrifft version|betroffene versionen|versiones afectadas"
        "|versión(es) afectada(s)|afecta a las versiones|versões afetadas|versão(ões) afetada(s)"
        "|afeta versões|afeta as versões|影響バージョン|影響するバージョン|dotyczy wersji"
        "|затронуты версии|затронутые версии|found in|version|found in version|product version"
        "|app version|version du produit|produktversion|versión del producto|versão do produto"
        "|wersja produktu|версия продукта"
    ),
    "fix_release": (
        "fix version/s|fix versions|fix version|fixed in|target version|milestone|target milestone"
        "|project milestone|versions corrigées|version(s) corrigée(s)|version ciblée"
        "|lösungsversion|lösungsversion(en)|lösungsversionen|zielversion|versiones corregidas"
        "|versión(es) correctora(s)|versões corrigidas|versões de correção|corrigido na versão"
        "|previsto para a versão|修正バージョン|wersje poprawek|wersja docelowa"
        "|исправить в версиях|версии исправления|целевая версия"
    ),
    "labels": (
        "labels|label|tags|étiquettes|stichwörter|etiquetas|rótulos|categorias|ラベル|etykiety|метки"
    ),
    "title": (
        "summary|title|subject|short desc|short short desc|résumé|zusammenfassung|resumen|resumo"
        "|要約|件名|podsumowanie|temat|тема|резюме"
    ),
    "assignee": (
        "assignee|assignees|assigned to realname|assigned to|owner|responsable|personne assignée"
        "|assigné à|bearbeiter|zugewiesene person|zugewiesen an|persona asignada|asignado a"
        "|responsável|担当者|osoba przypisana|исполнитель"
    ),
    "url": "url|html url|link",
    "phase": "phase",
    "removal_hours": "removal hours|fix hours|hours spent|spent time|completed work",
    "time_spent": f"{_TIME_SPENT}|затраченное время",
    "total_time_spent": (  # with that of sub-tasks
        "|".join(f"σ {name}" for name in _TIME_SPENT.split("|"))
        + "|суммарное затраченое время|суммарное затраченное время"
    ),
    "log_work": (
        "log work|consigner le travail|journal de travail|arbeit protokollieren"
        "|registrar trabajo|registro de trabajo|registrar trabalho|registro de trabalho|作業ログ"
        "|rejestruj pracę|сделать запись о работе"
    ),
}
# These may mean something else, so they serve only where no better column does, and the cells fit.
DEFECTS_AT_A_PINCH = {
    "created": (
        "submitted|raised|logged|filed|entered|discovered|identified|first seen"
        f"|defect date|bug date|issue date|{_DATE}|дата"
    ),
    "closed": "completed|done|finished",
    "cancelled": "cancelled|canceled",
    "updated": "modified|last modified|last update|last changed|última atualização",
    "type": "bug type|defect type|ticket type|item type",
    "status": "open/closed|open or closed",
    "component": "category|catégorie|kategorie|categoría|kategoria|категория",
}
COUNTS = {
    "defects": _FAILURES,
    "cumulative_defects": f"cfc|cumulative|{_cumulative(_FAILURES)}",
    "effort": _TEST_TIME,
    "cumulative_effort": _cumulative(_EFFORT),
    "removal": _or_minutes(_REMOVAL),
    "cumulative_removal": _cumulative(_REMOVAL),
    "fixed": _FIXED,
    "cumulative_fixed": _cumulative(_FIXED),
    "date": f"{_DATE}|start date|week starting|week of|{_CREATED}",
    "week": "week|weeks|week no|week number|week #|test week|semaine|woche|kw|semana|週",
    "day": "day|days|test day|jour|tag|día|日",
    "interval": "interval|period|sprint|iteration|build|month|week ending|intervalle|intervall",
    "end": "t|end|end time|cumulative time",
    "length": "length|duration|interval length",
    "time": "time",
    "indicator": "indicator|type",
    "component": _UNIT,
    "severity": f"{SEVERITY}|priority",
}
TIMES = {
    "gap": (
        "gap|gaps|if|tbf|time between failures|interfailure time|interfailure times|gap (days)"
        "|days between failures|hours between failures"
    ),
    "time": "time|times|ft|failure time|failure times|cumulative time|time (days)",
    "number": "fn|failure number",
    "indicator": "indicator|type",
}
TEST_RUNS = {
    "date": f"detection date|fault detection date|failure detection date|test date|{_DATE}",
    "time": _or_minutes("time|test time|testing time|detection time|test hours|hours|minutes"),
    "defects": _FAILURES,
    "people": f"{_PEOPLE}|testers|number of testers",
    "component": _UNIT,
    "milestone": "milestone",
    "severity": SEVERITY,
}
FAULTS = {
    "removal_date": "removal date|fault removal date|date removed|removed on|fix date",
    "removal": _or_minutes(f"{_REMOVAL}|time|minutes"),
    "people": f"{_PEOPLE}|developers|number of developers",
    "component": _UNIT,
    "key": "id|fault id|defect id|key",
}
EFFORT_LOG = {
    "date": f"{_DATE}|day|work date|test date|jour|tag|día",
    "hours": f"hours|{_TEST_TIME}|hours worked|hrs|時間|time min|time mins|time minutes",
    "cumulative_hours": _cumulative(_EFFORT),
    "component": _UNIT,
}
RELEASES = {
    "release": "release|version|release name|version name|name|tag|tag name|milestone|fix version",
    "date": f"release date|ship date|released on|shipped on|published at|{_DATE}",
    "released": "released|shipped|published|is released",  # a date, or yes and no
    "status": "status|state",
}

# Jira writes each value of these in a column of its own.
MULTIPLE = frozenset(
    {"component", "release", "fix_release", "labels", "log_work", "severity", "assignee"}
)
# A file may have several of these under different names, and each counts.
GATHERED = frozenset({"fix_release", "severity"})
DATES = frozenset({"created", "resolved", "closed", "cancelled", "updated", "retested"})
