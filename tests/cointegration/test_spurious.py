import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import signal

import fracreg
from fracreg.cointegration.spurious import level_shift_note, qu_test

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def shifted(rng, nobs=1000):
    return rng.standard_normal(nobs) + 1.5 * (np.arange(nobs) > 0.4 * nobs)


def test_statistic_equals_its_definition():
    x, m = fracreg.simulate.arfima(400, 0.3, rng=0), 66
    d = fracreg.memory(x, method="lw", bandwidth=m).d
    frequency = 2 * np.pi * np.arange(1, m + 1) / 400
    power = np.abs(np.exp(1j * np.outer(frequency, np.arange(400))) @ x) ** 2
    flat, nu = (
        frequency ** (2 * d) * power,
        np.log(frequency) - np.log(frequency).mean(),
    )
    sums = [nu[:k] @ (flat[:k] / flat.mean() - 1) for k in range(3, m + 1)]
    slow = np.abs(sums).max() / np.sqrt(nu @ nu)
    assert fracreg.spurious_memory(x).statistic == pytest.approx(slow, rel=1e-6)


def test_statistic_agrees_with_the_corrected_peer(shared_data):
    rows = shared_data("reference_values").query("method == 'qu_test'")
    rows = rows[rows["note"].str.startswith("ok")]
    assert len(rows) == 14
    for row in rows.itertuples():
        data = shared_data(row.dataset)
        x = (
            smf.ols(row.series, data).fit().resid
            if "~" in row.series
            else data[row.series]
        )
        assert fracreg.spurious_memory(x).statistic == pytest.approx(
            row.value, abs=2e-3
        )


def test_critical_values_rise_towards_the_published_limit():
    x = fracreg.simulate.arfima(5000, 0.2, rng=1)
    narrow, wide = (
        fracreg.spurious_memory(x, bandwidth=m).critical_values for m in (30, 2000)
    )
    for level, limit in {"10%": 1.022, "5%": 1.155, "1%": 1.426}.items():
        assert narrow[level] < wide[level]
        # The 1% point of 9,999 draws has a standard error of about 0.015.
        assert wide[level] == pytest.approx(limit, abs=0.05)


def test_size_and_power(assert_rate):
    rng = np.random.default_rng(2)
    null = [qu_test(fracreg.simulate.arfima(500, 0.3, rng=rng), 77) for _ in range(600)]
    assert_rate([f.pvalue <= 0.05 for f in null], equal=0.05)
    for f in null:
        assert (f.pvalue <= 0.05) == (f.statistic >= f.critical_values["5%"])
    assert_rate(
        [qu_test(shifted(rng), 125).pvalue <= 0.05 for _ in range(40)], at_least=0.9
    )


def test_warns_outside_its_assumptions():
    shocks = np.random.default_rng(3).standard_normal(3000)
    with pytest.warns(fracreg.ValidityWarning, match="stationary"):
        fracreg.spurious_memory(shocks.cumsum())
    with pytest.warns(fracreg.ValidityWarning, match="Short-run"):
        fracreg.spurious_memory(signal.lfilter([1], [1, -0.6], shocks), bandwidth=600)


@pytest.mark.parametrize("d", [0.3, 0.8, 1.2])
def test_the_caveat_holds_its_size_at_any_order(d, assert_rate):
    shocks = np.random.default_rng(4).standard_normal((200, 500))
    notes = [level_shift_note(fracreg.fracdiff(e, -d)) for e in shocks]
    assert_rate([bool(note) for note in notes], at_most=0.05)


def test_a_fractional_verdict_from_a_shift_points_to_break_test():
    frame = pd.DataFrame({"y": shifted(np.random.default_rng(5))})
    options = {"tests": ["combined", "robust_lr"], "reps": 39}
    tests = fracreg.ols("y ~ 1", frame).fit().fractional_tests(**options)
    assert tests.verdict == "fractional"
    assert any("Qu's test" in note and "break_test" in note for note in tests.notes)


def test_a_table_of_several_series_is_refused():
    with pytest.raises(fracreg.DataError, match="Pick a column"):
        fracreg.spurious_memory(fracreg.datasets.crude())
