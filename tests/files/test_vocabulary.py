import pytest

from relgate_connectors.options import Conventions
from relgate_connectors.vocabulary import Vocabulary, fold

WORDS = Vocabulary(Conventions())


@pytest.mark.parametrize(
    ("one", "other"),
    [("Won’t Fix", "WONT_FIX"), ("À faire", "a  FAIRE"), ("ﾊﾞｸﾞ", "バグ"), ("Ｂｕｇ\0", "bug.")],
)
def test_spellings_of_one_name_fold_alike(one, other):
    assert fold(one) == fold(other)


@pytest.mark.parametrize(
    ("one", "other"), [("1.10", "11.0"), ("C", "C++"), ("バグ", "ハク"), ("🐛", "✨")]
)
def test_different_names_stay_apart(one, other):
    assert fold(one) != fold(other)


def test_defect_labels():
    for label in ("Bug", "type: bug", "kind/bug", "C-bug", ":bug: bug", "🐛 bug", "type-bug"):
        assert WORDS.is_defect_label(label), label
    for label in ("not a bug", "debug", "debugger", "feature", ""):
        assert not WORDS.is_defect_label(label), label


@pytest.mark.parametrize(
    ("resolution", "expected"),
    [
        ("", ("fixed", "fixed")),
        ("Implemented", ("fixed", "fixed")),
        ("Doublon", ("excluded", "duplicate")),
        ("WORKSFORME", ("excluded", "cannot_reproduce")),
        ("Wird nicht behoben", ("accepted", "wont_fix")),
        ("not_planned", ("accepted", "not_planned")),
        ("Later", ("accepted", "deferred")),
        ("Auto Closed", ("accepted", "stale")),
        ("Frobnicated", ("fixed", "unknown")),
    ],
)
def test_outcomes(resolution, expected):
    assert WORDS.outcome(resolution) == expected


def test_the_teams_words_win():
    team = Vocabulary(
        Conventions(
            excluded_resolutions=("Won't Fix", "Test Error"),
            open_statuses=("Resolved",),
            severities=("Red", "Amber"),
        )
    )
    assert team.outcome("wontfix") == ("excluded", "wont_fix")
    assert team.outcome("test error") == ("excluded", "test_error")
    assert team.is_closed_status("Resolved") is False
    assert [team.is_severe(name) for name in ("red", "Amber")] == [True, False]
    assert team.severity_rank("Red") == 0


def test_severities_rank_worst_first_and_unknown_last():
    names = ["Bloquant", "1 - Critical", "priority: high", "Major", "P3", "低", "Trivial", "Odd"]
    assert [WORDS.severity_rank(name) for name in names] == list(range(8))
    assert list(filter(WORDS.is_severe, names)) == names[:3]


@pytest.mark.parametrize(
    ("seen", "known"),
    [
        (["Major", "Minor"], True),
        (["Bloquant", "Majeur", "Trivial"], False),
        (["Highest", "High", "Medium", "Low"], False),
        (["P1", "P2"], False),
        ([], False),
    ],
)
def test_blocker_is_known_only_on_a_scale_that_has_it(seen, known):
    assert ("Blocker" in WORDS.known_severities(seen)) is known
