"""A quick sample of the published cells; `make replicate` runs them all."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks import vogelsang
from benchmarks.replicate import __main__ as command
from benchmarks.replicate import christensen_kruse_sibbertsen as lm_paper
from benchmarks.replicate import dittmann, peters_sibbertsen
from benchmarks.replicate.gaps import LIMIT
from benchmarks.replicate.sampling import BATCH, Simulator
from fracreg.coefficients.lm import fit_published
from fracreg.kernels.filters import floor_power

RESULTS = Path(vogelsang.__file__).parent / "results"
SAMPLES = {
    "critical values": (dittmann, "nobs == '100' and quantity == 'quantile'"),
    "power": (dittmann, "table in ('B8', 'C7', 'D5') and d == '0.7'"),
    "drift": (dittmann, "table in ('E1', 'E3', 'E4') and delta == '1' and d < '0.6'"),
    "two drifts": (dittmann, "delta1 == '1' and delta2 == '0.1'"),
    "Beran": (peters_sibbertsen, "table == '1' and d in ('0.0', '0.1')"),
    "Beran, outliers": (peters_sibbertsen, "table in ('3', '6') and d in ('', '0.1')"),
    "trends": (lm_paper, "table in ('1', '3') and d0 == '0.4'"),
    "slopes": (lm_paper, "T == '250' and d1 == '1'"),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_sample_of_cells_agrees(name):
    paper, query = SAMPLES[name]
    cells = paper.published().query(query)
    if "level" in cells:
        cells = cells[cells["level"].isin(["0.05", "0.050"])]
    simulator = Simulator(3000 if paper is dittmann else 1000, 500)
    found = paper.recompute(cells, simulator).query("variant == ''")
    assert len(found) == len(cells) > 0
    assert found["gap"].abs().max() <= LIMIT, found[found["gap"].abs() > LIMIT]


def test_a_misprint_is_noticed():
    cells = dittmann.published().query("note == 'misprint: probably 41.06'")
    assert dittmann.recompute(cells, Simulator(0, 1000))["gap"].item() < -LIMIT


def test_a_shifted_null_is_a_true_effect():
    design = ("trend_and_slope", 100, 0.0, 1.0, 0.5, "normal")
    y, x, _ = sample = lm_paper.draw(np.random.default_rng(0), *design)
    key = ("felw", (2, 0.025))
    fit = fit_published(
        y + 1.025 * x[:, 2], x, x[:, 2:], floor_power(100, 0.8), plug_in="felw"
    )
    direct = fit.statistic(np.array([[0.0, 0.0, 1.0]]), np.ones(1))[0]
    np.testing.assert_allclose(
        lm_paper.analyse(sample, [key])[key] ** 2, direct, rtol=1e-4, atol=1e-6
    )


@pytest.mark.parametrize("name", command.PAPERS)
def test_stored_results_cover_every_cell_and_list_every_miss(name):
    stored = pd.read_csv(RESULTS / f"replicate_{name}.csv", dtype={"published": str})
    cells = command.PAPERS[name].published()
    assert stored["published"].tolist() == cells["published"].tolist()
    null = stored["quantity"].isin(["quantile", "critical_value"])
    assert (stored["draws"] >= np.where(null, 10_000, 1000)).all()
    misses = pd.read_csv(RESULTS / f"replicate_{name}_misses.csv")
    gaps = stored["gap"].abs()
    assert (gaps > LIMIT).sum() <= len(misses) <= (gaps >= LIMIT).sum()
    assert misses["cause"].notna().all()


def test_command_writes_cells_and_misses(tmp_path, monkeypatch, capsys):
    cells = dittmann.published().query("table == 'C8' and test == 'pp' and d == '0.8'")
    dittmann._critical_values()
    monkeypatch.setattr(dittmann, "published", lambda: cells)
    monkeypatch.setattr(dittmann, "SIMULATOR", Simulator(0, 20 * BATCH))
    command.main(["--paper", "dittmann", "--output", str(tmp_path)])
    assert "rates: 2 of 3 within" in capsys.readouterr().out
    assert len(pd.read_csv(tmp_path / "replicate_dittmann.csv")) == 3
    misses = pd.read_csv(tmp_path / "replicate_dittmann_misses.csv")
    assert "misprint" in misses["cause"].item()


def test_vogelsang_fails_between_the_whole_orders():
    draws = 500
    rates = vogelsang.sizes(500, (0.0, 0.6, 1.0), Simulator(5000, draws)).set_index("d")
    most = 0.05 + LIMIT * np.sqrt(0.05 * 0.95 * (1 / draws + 1 / 5000))
    assert (rates.loc[[0, 1], "vogelsang"] < most).all()
    assert rates.loc[0.6, "vogelsang"] > 0.3
    assert rates.loc[0.6, "lm"] < 0.15
