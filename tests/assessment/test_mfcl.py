import numpy as np
import pytest

import natmort
from natmort import InputError


@pytest.fixture
def ini(shared):
    return shared / "data" / "mfcl" / "yft-2023.ini"


def small_ini(path, row_5):
    rows = ["0 0 0 0", "0.1 0 0 -0.1", "0 0 0 0", "0 0 0 0", row_5]
    head = ["# number of age classes", "4", "# natural mortality (per year)", "0.2", "# age_pars"]
    (path / "a.ini").write_text("\n".join(head + rows))
    return path / "a.ini"


def read(text):
    """The scalar and age_pars."""
    lines = text.splitlines()
    scalar = next(n for n, line in enumerate(lines) if line.startswith("# natural mortality"))
    first = lines.index("# age_pars") + 1
    return float(lines[scalar + 1]), np.loadtxt(lines[first : first + 5])


def m_at_flag_0(scalar, age_pars):
    """As natural_mortality_calc in MULTIFAN-CL's source has it."""
    return scalar * np.exp(age_pars[1] - age_pars[1].mean())


def test_a_constant_is_per_quarter_whichever_row_the_model_reads(ini, tmp_path):
    before = ini.read_bytes()
    export = natmort.export(0.5372, to="mfcl", into=ini, model_year_months=3, out=tmp_path)
    after = (tmp_path / ini.name).read_bytes()
    scalar, age_pars = read(after.decode())
    assert scalar == 0.1343
    assert m_at_flag_0(scalar, age_pars) == pytest.approx([0.1343] * 40)
    assert np.exp(age_pars[4, 0]) * 0.2 ** age_pars[4, 1] == pytest.approx(0.1343, rel=1e-5)
    pairs = zip(before.splitlines(True), after.splitlines(True), strict=True)
    assert [old.split()[0][:5] for old, new in pairs if old != new] == [b"0.21", b"-2.12"]
    assert ini.read_bytes() == before
    assert all(check.passed for check in export.checks)


def test_m_at_age_that_row_5_cannot_give_needs_the_flag_changed(ini, by_size):
    export = natmort.export(by_size(), to="mfcl", into=ini)
    scalar, age_pars = read(export.files[ini.name])
    expected = np.array([2] * 3 + [1] * 4 + [0.5] * 33) / 4
    assert m_at_flag_0(scalar, age_pars) == pytest.approx(expected, rel=1e-5)
    assert age_pars[4].tolist() != read(ini.read_text())[1][4].tolist()
    check = export.checks[0]
    assert not check.passed
    assert "2 109 0" in check.remedy
    assert "2 109 0" in export.files["m-for-mfcl.txt"]
    assert "CAUTION age classes 1, 13-40: beyond the data" in export.files[ini.name]


def test_a_result_with_no_ages_is_offered_the_models_own_growth(ini, by_size):
    ageless = by_size(details={"growth": "80,0.5"})
    with pytest.raises(InputError, match="the model's own") as refusal:
        natmort.export(ageless, to="mfcl", into=ini)
    export = natmort.export(ageless, to="mfcl", into=ini, growth=str(refusal.value).split('"')[-2])
    # The model's first classes are 20, 35, 48 and 60 cm long, and M changes at 31 and 51 cm.
    assert export.estimates["estimate"][:4].tolist() == pytest.approx([2, 1, 1, 0.5])


@pytest.mark.parametrize(
    ("row_5", "written"), [("0 0 0 0", np.zeros(4)), ("-1 -1 -2 -2", np.log([0.5] * 3 + [0.25]))]
)
def test_row_5_is_written_only_where_it_holds_log_m(tmp_path, by_size, row_5, written):
    export = natmort.export(by_size(), to="mfcl", into=small_ini(tmp_path, row_5))
    assert read(export.files["a.ini"])[1][4] == pytest.approx(written, abs=1e-5)
    assert export.checks[0].passed


def test_another_time_step_and_old_deviations(tmp_path):
    export = natmort.export(
        0.6, to="mfcl", into=small_ini(tmp_path, "0 0 0 0"), model_year_months=1
    )
    assert m_at_flag_0(*read(export.files["a.ini"])) == pytest.approx([0.05] * 4)


@pytest.mark.parametrize(
    ("row_5", "message"),
    [
        ("0 0 0", "ends before row 5"),
        ("0 0 0 0 0", "line 10: row 5 of age_pars has too many"),
        ("0 0 x 0", "line 10"),
        ("0 0 0 0\n# natural mortality\n0.3", "several species"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, row_5, message):
    with pytest.raises(InputError, match=message):
        natmort.export(0.3, to="mfcl", into=small_ini(tmp_path, row_5))


def test_the_time_step_is_the_frq_files_or_fails_a_check(tmp_path):
    ini = small_ini(tmp_path, "0 0 0 0")
    unknown = natmort.export(0.4, to="mfcl", into=ini)
    assert [check.name for check in unknown.checks if not check.passed] == ["time step"]
    (tmp_path / "a.frq").write_text("1 3 1 0 1990 0 0 1 0 6\n")
    annual = natmort.export(0.4, to="mfcl", into=ini)
    assert read(annual.files["a.ini"])[0] == 0.4
    assert all(check.passed for check in annual.checks)


def test_a_row_5_of_zeros_is_read_if_the_script_says_so(tmp_path, by_size):
    ini, options = small_ini(tmp_path, "0 0 0 0"), {"to": "mfcl", "model_year_months": 3}
    assert "2 109 0" in natmort.export(by_size(), into=ini, **options).checks[0].remedy
    (tmp_path / "doitall.sh").write_text("mfclo64 a.frq <<END\n 2 109 2 # spline\n 1 121 2\nEND\n")
    assert not natmort.export(by_size(), into=ini, **options).checks[0].passed
    level = natmort.export(0.4, into=ini, **options)
    assert read(level.files["a.ini"])[1][4] == pytest.approx([np.log(0.1)] * 2 + [0, 0], abs=1e-5)
    assert level.checks[0].passed


def test_one_over_length_is_written_as_the_pair_of_a_model_that_uses_it(ini):
    prior = natmort.prior(max_age=15, assessment=ini, shape="length-inverse", reference_age=10)
    for form in (None, "lorenzen"):
        export = natmort.export(prior, assessment=ini, model_year_months=3, form=form)
        assert read(export.files[ini.name])[1][4, :3] == pytest.approx([np.log(0.09), -1, 0], 1e-5)
        assert next(check for check in export.checks if check.name == "row-5").passed
