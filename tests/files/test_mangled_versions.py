"""Versions as spreadsheets and East Asian keyboards write them."""

import pytest

from support.cli import relgate

COLUMNS = "key;created;resolved;release;fix version"


@pytest.fixture
def check(saved):
    """One open defect with these cells, beside closed ones of the release and of an older one."""

    def run(release, cells, *words):
        rows = f"A-1;2025-01-06;2025-01-07;0.9;\nA-2;2025-03-03;2025-03-04;{release};"
        export = saved(f"{COLUMNS}\n{rows}\nA-3;2025-03-05;;{cells}\n")
        return relgate("check", export, "--release", release, "--max-open", 0, *words)

    return run


@pytest.mark.parametrize(
    "cell", ["２．４", "２。４", "ｖ２.４", "２，４", "２．３、２．４", "2.40E+00", "2,4e0"]
)
def test_full_width_digits_and_exponents_name_the_release(check, cell):
    assert check("2.4", f"{cell};").code == 1


@pytest.mark.parametrize(
    ("release", "cell"),
    [
        ("1.10", "1.10E+00"),
        ("1.101", "1.10E+00"),
        ("12.34.0", "1.23E+01"),
        ("2025.1", "2.03E+03"),
    ],
)
def test_an_exponent_that_may_be_the_release_holds_the_pass(check, release, cell):
    run = check(release, f"{cell};", "--unassigned", "ignore")
    assert run.code == 3
    assert f"which may mean {release}" in run.text
    assert "formatted as text" in run.text


def test_an_exponent_of_another_version_does_not(check):
    assert check("2.4", "2.30E+00;", "--unassigned", "ignore").code == 0


def test_an_exponent_in_a_list_of_releases_is_refused(check, saved):
    run = check("2.4", "2.4;", "--releases", saved("release,date\n9.00E-01,2025-01-02\n"))
    assert run.code == 2
    assert "row 2: a spreadsheet made '9.00E-01'" in run.text
