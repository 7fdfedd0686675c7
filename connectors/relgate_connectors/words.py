"""The built-in words of trackers, in English and in the commoner languages of their exports.

Each string is a list separated by "|". Case, accents, spacing and punctuation don't matter.
"""

from typing import Literal

Outcome = Literal["fixed", "accepted", "excluded"]

DEFECT_TYPES = (
    "bug|bugs|defect|defects|fault|sub-bug|bug sub-task|sub-defect|story bug|story defect"
    "|bogue|anomalie|défaut|fehler|defekt|softwarefehler|error|defecto|fallo|erro|defeito|falha"
    "|バグ|不具合|障害|欠陥|缺陷|故障|ошибка|баг|błąd|errore|버그"
    "|błąd w programie|usterka|дефект"
)
OTHER_TYPES = (
    "task|sub-task|story|user story|epic|feature|feature request|new feature|enhancement"
    "|improvement|support|question|issue|test|test case|product backlog item|documentation"
)
DEFECT_LABELS = (
    "bug|bugs|defect|bug report|confirmed bug|bug confirmed|🐛|🐞"
    "|bogue|anomalie|fehler|defecto|defeito|バグ|不具合"
)
# Jira can't list its labels, so these are the lookalikes that it is asked for.
COMMON_LABELS = ("bug", "defect", "regression", "crash")
# One of these among its words makes a type or label look like a defect's.
DEFECT_SIGNS = (
    "bug|bugs|bugfix|buggy|defect|defects|fault|crash|crashes|crasher|regression|regressions"
    "|regressed|incident|incidents|panic|segfault|hang|hangs|freeze|deadlock|leak|corruption"
    "|broken|breakage|failure|failing|outage|vulnerability|cve|unsound|miscompile|miscompilation"
    "|data loss|blocker|showstopper|hotfix|malfunction|glitch|anomaly|nonconformance"
    "|bogue|anomalie|défaut|plantage|fehler|defekt|absturz|störung|defecto|fallo|incidencia"
    "|regresión|defeito|falha|incidente|regressão|błąd|usterka|awaria|ошибка|баг|дефект|сбой"
    "|инцидент|регрессия|🐛|🐞|💥"
)
# These do so only as the whole name: "error messages" and "security docs" are topics.
LONE_DEFECT_SIGNS = "error|errors|problem|security|exception|ice|escalation"
# So do these, or where a defect was met, before a word for any ticket: "Production Issue".
WHERE_MET = "production|prod|live|field|customer|client|uat|qa|trouble|performance|escaped"
TICKETS = "issue|issues|problem|problems|report|ticket|finding|error"
# Scripts and languages that write words together.
DEFECT_SIGNS_WITHIN = "バグ|不具合|障害|欠陥|缺陷|故障|崩溃|버그|fehler"
# Beside these, a sign names something else: "not a bug", "regression test", "code freeze".
NOT_A_DEFECT = (
    "not|no|non|isn't|kein|pas|não|nie|не|bash|bounty|triage meeting|code freeze|feature freeze"
    "|regression test|regression tests|regression testing|regression suite|crash reporter"
    "|crash reporting|fault tolerance"
)
WISHES = "feature|feature request|new feature|enhancement|improvement|proposal|idea"
# A story or a test case with the label "regression" is still no defect.
OTHER_WORK = (
    f"{WISHES}|epic|story|user story|question|documentation|test|test case|test set|test plan"
    "|test execution"
)
# Bots add these to issues that were closed long before, however they ended.
HOUSEKEEPING_LABELS = (
    "outdated|locked|auto locked|locked due to age|frozen due to age|archived|old|inactive lock"
)
REGRESSION_LABELS = "regression|regressão|regresión|リグレッション|デグレ|デグレード"

CLOSED_STATUSES = (
    "closed|done|resolved|fixed|complete|completed|verified|released|shipped|deployed"
    "|fermé|fermée|terminé|terminée|terminé(e)|résolu|résolue|clos|close|clôturé|fini|corrigé"
    "|geschlossen|erledigt|fertig|gelöst|behoben|abgeschlossen"
    "|cerrado|cerrada|resuelto|resuelta|hecho|listo|finalizado|finalizada|terminado|terminada"
    "|fechado|fechada|resolvido|resolvida|concluído|concluída|itens concluídos|feito"
    "|zamknięte|zamknięty|zamknięta|gotowe|zrobione|rozwiązane|rozwiązany|ukończone|zakończone"
    "|закрыт|закрыта|закрыто|готово|выполнено|сделано|решен|решена|решено|решенные"
    "|完了|クローズ|解決済み|解決済|解決|終了|修正済み"
)
OPEN_STATUSES = (
    "open|opened|new|to do|backlog|reopened|in progress|in review|code review|review|active"
    "|assigned|unconfirmed|confirmed|triage|needs triage|selected for development|blocked|on hold"
    "|patch available|in testing|testing|in qa|qa|ready for qa|ready for test|pending|waiting"
    "|not fixed|unfixed|feedback|approved|committed|proposed|doing|in development|indeterminate"
    "|deferred|postponed|ouvert|ouverte|nouveau|à faire|en cours|rouvert|rouverte|réouvert"
    "|en attente|en revue"
    "|offen|neu|zu erledigen|aufgaben|in arbeit|in bearbeitung|wird ausgeführt|erneut geöffnet"
    "|wiedereröffnet|abierto|abierta|nuevo|nueva|por hacer|tareas por hacer|en curso|en progreso"
    "|reabierto|reabierta|pendiente|aberto|aberta|novo|a fazer|tarefas pendentes|itens pendentes"
    "|em andamento|em progresso|reaberto|reaberta|pendente"
    "|acknowledged|needinfo|started|unstarted|triaged|planned|otwarte|otwarty|otwarta|nowe|nowy"
    "|do zrobienia|w toku|w trakcie|ponownie otwarte|otwarte ponownie|открыт|открыта|открыто"
    "|открытый|новый|новая|к выполнению|сделать|нужно сделать|в работе|в процессе|переоткрыт"
    "|переоткрыта|открыт повторно|на проверке|бэклог"
    "|オープン|新規|未着手|未対応|作業前|進行中|対応中|処理中|再オープン|レビュー中|保留"
    "|retorno|admitido|confirmado|atribuído|commentaire|confirmé|affecté|rückmeldung|anerkannt"
    "|bestätigt|zugewiesen|confirmada|asignada|se necesitan más datos|przypisany|potwierdzony"
    "|назначена|подтверждена|reopen|retest|ready for retest|pending retest|retest failed"
    "|failed retest|на тестировании|тестирование|ревью|w recenzji"
)

BLANK = "tbd|?|none|null|n/a|-|--|---"
UNRESOLVED = (
    "unresolved|not resolved|reopened|non résolu|non résolue"
    "|nicht erledigt|ungelöst|nicht gelöst|sin resolver|no resuelta|no resuelto|não resolvido"
    "|não resolvida|未解決|nierozwiązane|nierozwiązany|не решен|не решено|нерешенный|нет решения"
)
RESOLUTIONS: dict[tuple[Outcome, str], str] = {
    ("fixed", "fixed"): (
        f"{CLOSED_STATUSES}|implemented|delivered|fixed and verified|fixed upstream|staged"
        "|corrigée|solucionado|solucionada|arreglado|corregido|corregida|corrigido|corrigida"
        "|pronto|修正済|対応済み|naprawione|naprawiony|poprawione|исправлено|исправлен|исправленный"
        "|current release|next release|errata"
    ),
    ("excluded", "duplicate"): (
        "duplicate|duplicated|dup|dupe|duplicate issue|doublon|dupliqué|en double|duplikat"
        "|doppelt|duplicado|duplicada|duplicar|重複|重複している|дубликат|дубль|повтор"
    ),
    ("excluded", "invalid"): (
        "invalid|spam|rejected|user error|invalide|non valide|rejeté|ungültig|abgewiesen"
        "|inválido|inválida|no válido|no válida|rechazado|rechazada|rejeitado|rejeitada|無効|却下"
        "|nieprawidłowe|odrzucone|отклонено"
    ),
    ("excluded", "not_a_bug"): (
        "not a bug|not a defect|as designed|by design|works as designed|working as designed"
        "|works as intended|working as intended|works as expected|expected behavior"
        "|expected behaviour|pas un bug|pas un bogue|pas une anomalie|kein fehler|kein bug"
        "|no es un error|no es un bug|não é um bug|não é um erro|não é bug"
        "|バグではない|仕様|仕様通り|仕様どおり|no change required|to nie błąd|не ошибка|не баг"
        "|não é um caso|não é uma tarefa|keine änderung notwendig|no se requieren cambios"
    ),
    ("excluded", "not_a_problem"): (
        "not a problem|not an issue|information provided|answered|pas un problème|kein problem"
        "|no es un problema|não é um problema|問題なし|問題ではない"
    ),
    ("excluded", "cannot_reproduce"): (
        "cannot reproduce|can't reproduce|could not reproduce|unable to reproduce"
        "|not reproducible|unreproducible|no repro|works for me|impossible à reproduire"
        "|non reproductible|reproduction impossible|nicht reproduzierbar"
        "|kann nicht reproduziert werden|no se puede reproducir|no reproducible"
        "|não é possível reproduzir|não reproduzível|não pode ser reproduzido"
        "|再現不可|再現不能|再現できない|再現しない|再現できません"
        "|nie można odtworzyć|nie do odtworzenia|не воспроизводится|не удается воспроизвести"
        "|невозможно воспроизвести"
        "|incapaz de reproduzir|unable to duplicate"
    ),
    ("accepted", "wont_fix"): (
        "won't fix|will not fix|won't do|will not do|can't fix|declined|cancelled|canceled"
        "|not fixed|unfixed|removed|known error|known issue|accepted risk|risk accepted"
        "|ne sera pas corrigé|ne sera pas fait|ne sera pas traité|ne pas corriger|refusé|annulé"
        "|wird nicht behoben"
        "|wird nicht erledigt|wird nicht gemacht|abgelehnt|abgebrochen|no se corregirá"
        "|no se arreglará|no se solucionará|no se hará|cancelado|cancelada|não será corrigido"
        "|não será feito|não vai ser feito|não será resolvido|修正しない|対応しない|対応なし"
        "|not fixable|nie do naprawienia|nie zostanie naprawione|nie będzie naprawione"
        "|nie do zrobienia|nie zostanie zrobione|anulowane|не будет исправлено|не будет сделано"
        "|не будет выполнено|не исправлять|отменено"
        "|não corrigível|impossible à corriger|ne sera pas résolu|unlösbar|no corregible"
    ),
    ("accepted", "not_planned"): (
        "not planned|non planifié|nicht geplant|no planificado|não planejado|予定なし"
    ),
    ("accepted", "deferred"): (
        "later|remind|deferred|postponed|plus tard|reporté|différé|später|zurückgestellt"
        "|verschoben|aplazado|pospuesto|más tarde|adiado|mais tarde|延期|後で|先送り"
        "|suspended|odłożone|отложено|suspenso|suspendu|aufgeschoben|suspendida"
    ),
    # Nobody showed that these are fixed or were never faults.
    ("accepted", "stale"): (
        "stale|auto closed|abandoned|inactive|timed out|expired|obsolete|out of date|outdated"
        "|abandonné|veraltet|obsoleto|abandonado"
    ),
    ("accepted", "incomplete"): (
        "incomplete|insufficient data|incomplet|unvollständig|incompleto|incompleta|不完全"
        "|niekompletne|неполный|не завершено"
    ),
    ("accepted", "workaround"): "workaround|contournement|solución alternativa|回避策",
    ("accepted", "moved"): "moved|migrated|transferred",
}

# Worst first. The first three levels are severe.
SEVERITY_LEVELS = (
    "blocker|blocking|showstopper|highest|immediate|fatal|p0|s0|sev0|0|bloquant|bloquante"
    "|la plus élevée|la plus haute|höchste|am höchsten|bloqueante|bloqueador|bloqueadora"
    "|más alta|la más alta|mais alta|altíssima|impeditivo|ブロッカー|最高"
    "|block|release blocker|blocks release|najwyższy|blokujący|блокер|блокирующий|наивысший"
    "|самый высокий|obstáculo|imediato|sofort|inmediata|bloqueo",
    "critical|urgent|very high|p1|s1|sev1|severity 1|1|critique|kritisch|dringend|crítica|crítico"
    "|urgente|クリティカル|致命的|緊急|crash|krytyczny|pilny|критический|критичный|срочный"
    "|travamento|absturz",
    "high|severe|serious|haute|élevée|élevé|hoch|alta|alto|grave|高|重大|wysoki|высокий",
    "major|p2|s2|sev2|severity 2|2|majeur|majeure|schwer|schwerwiegend|mayor|importante|maior"
    "|メジャー|重要|important|poważny|ważny|серьезный|основной|значительный"
    "|grande|schwerer fehler",
    "medium|normal|moderate|p3|s3|sev3|severity 3|3|moyenne|moyen|normale|mittel|media|medio"
    "|中|通常|average|średni|normalny|средний|обычный",
    "minor|low|p4|s4|sev4|severity 4|4|mineur|mineure|basse|faible|gering|geringfügig|niedrig"
    "|menor|baja|baixa|マイナー|低|軽微|minor bug|edge case|niski|drobny|низкий|незначительный"
    "|pequeno|kleinerer fehler",
    "trivial|lowest|cosmetic|p5|s5|sev5|5|triviale|la plus basse|la plus faible|unwesentlich"
    "|niedrigste|am niedrigsten|más baja|la más baja|mais baixa|baixíssima|トリビアル|最低"
    "|very low|chore|nice to have|tweak|text|feature|enhancement|wishlist|najniższy|trywialny"
    "|самый низкий|тривиальный|mínimo|texto|recurso",
)
SEVERE_LEVELS = 3
SEVERITY_FIELDS = (
    "severity|sev|criticality|sévérité|gravité|criticité|schweregrad|severidad|gravedad|severidade"
    "|gravidade|ważność|istotność|серьезность|критичность|重大度|深刻度|严重程度"
    "|重要度|gravità|심각도"
)
ABOUT_A_FIELD = "reason|justification|comment|notes|date|changed|previous|original"
NEGATIONS = "not|no|non|sub|less|nicht|pas|não|nie|не"
NO_SEVERITY = (
    "none|no priority|not set|unset|undefined|undecided|unprioritized|unprioritised|untriaged"
    "|unclassified|unspecified|unknown|needs triage|triage|awaiting triage|tbd|n/a|-|--|---|?"
)

SEVERITY_SCALES = (
    "Blocker|Critical|Major|Normal|Minor|Trivial",
    "Highest|High|Medium|Low|Lowest",
    "Blocker|Critical|High|Medium|Low",
    "Immediate|Urgent|High|Normal|Low",
    "1 - Critical|2 - High|3 - Medium|4 - Low",
    "P0|P1|P2|P3|P4|P5",
    "S0|S1|S2|S3|S4|S5",
    "Sev0|Sev1|Sev2|Sev3|Sev4|Sev5",
    "1|2|3|4|5",
    "Block|Crash|Major|Minor|Tweak|Text|Trivial|Feature",
    "Najwyższy|Wysoki|Średni|Niski|Najniższy",
    "Наивысший|Высокий|Средний|Низкий|Самый низкий",
    "Bloquant|Critique|Majeur|Mineur|Trivial",
    "Bloquante|Critique|Majeure|Mineure|Triviale",
    "La plus élevée|Élevée|Moyenne|Faible|La plus faible",
    "La plus haute|Haute|Moyenne|Basse|La plus basse",
    "Blocker|Kritisch|Schwer|Gering|Unwesentlich",
    "Höchste|Hoch|Mittel|Niedrig|Niedrigste",
    "Bloqueante|Crítica|Mayor|Menor|Trivial",
    "Más alta|Alta|Media|Baja|Más baja",
    "Bloqueador|Crítico|Maior|Menor|Trivial",
    "Mais alta|Alta|Média|Baixa|Mais baixa",
    "ブロッカー|クリティカル|メジャー|マイナー|トリビアル",
    "最高|高|中|低|最低",
)
