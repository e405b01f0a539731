"""A quick sample of the published cells; `make replicate` runs them all."""

import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fracreg
from benchmarks import vogelsang
from benchmarks.replicate import __main__ as command
from benchmarks.replicate import christensen_kruse_sibbertsen as lm_paper
from benchmarks.replicate import dittmann, peters_sibbertsen
from benchmarks.replicate.gaps import LIMIT
from benchmarks.replicate.sampling import BATCH, Simulator
from fracreg.cointegration.dittmann import residual_statistics
from fracreg.kernels.linear import orthonormal, polynomial_terms, system_residuals

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")

RESULTS = Path(vogelsang.__file__).parent / "results"
SAMPLES = {
    "critical values": (
        dittmann,
        "table in ('B1', 'C2', 'B3', 'D4') and nobs == '100'",
    ),
    "power": (dittmann, "table in ('B8', 'C7', 'D5') and d == '0.7'"),
    "drift": (dittmann, "table in ('E1', 'E3', 'E4') and delta == '1' and d < '0.6'"),
    "two drifts": (dittmann, "delta1 == '1' and delta2 == '0.1'"),
    "Beran": (peters_sibbertsen, "table == '1' and d in ('0.0', '0.1')"),
    "Beran, outliers": (peters_sibbertsen, "table == '2' and level != ''"),
    "trends": (lm_paper, "table == '3' and d0 == '0.4'"),
    "slopes": (
        lm_paper,
        "table in ('6', '7') and T == '250' and d1 == '1' and rho == '0'",
    ),
}


def analyse_at_once(frames, keys):
    """`dittmann.analyse` for a whole batch, which is a few hundred times as quick."""
    series = np.array([frame.to_numpy().T for frame in frames])
    nobs, found = series.shape[-1], {}
    for key in keys:
        trend, test, *columns = key
        exponent, variance = dittmann._options(*columns).values()
        u = system_residuals(series, orthonormal(polynomial_terms(nobs, len(trend))))
        m = int(nobs**exponent)
        found[key] = residual_statistics(u, [test], m, gph_variance=variance)[:, 0]
    return found


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(dittmann, "analyse", analyse_at_once)


def test_the_public_route_gives_the_statistics_of_the_batch():
    cells = dittmann.published().query("nobs == '100' and d == '0.7'")
    keys = set(map(dittmann._key, cells.itertuples()))
    frames = dittmann.draw(np.random.default_rng(0), 100, 0.7)[:2]
    public, batch = dittmann.analyse(frames, keys), analyse_at_once(frames, keys)
    assert len(keys) == 26
    for key in keys:
        np.testing.assert_allclose(public[key], batch[key], rtol=1e-8)


def test_the_tables_use_only_the_public_interface():
    public = {f"fracreg.{name}" for name in fracreg.__all__} | {"fracreg"}
    for path in Path(command.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                home = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = {home + alias.name for alias in node.names}
                assert {n for n in names if n.startswith("fracreg")} <= public, path
            if isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_"), path


@pytest.mark.usefixtures("quick")
@pytest.mark.parametrize("name", SAMPLES)
def test_sample_of_cells_agrees(name):
    paper, query = SAMPLES[name]
    cells = paper.published().query(query)
    if "level" in cells:
        cells = cells[cells["level"].isin(["0.05", "0.050"])]
    simulator = Simulator(1000, 100 if paper is lm_paper else 300)
    found = paper.recompute(cells, simulator).query("variant == ''")
    assert len(found) == len(cells) > 0
    assert found["gap"].abs().max() <= LIMIT, found[found["gap"].abs() > LIMIT]


@pytest.mark.usefixtures("quick")
def test_a_misprint_is_noticed():
    cells = dittmann.published().query("note == 'misprint: probably 41.06'")
    assert dittmann.recompute(cells, Simulator(0, 1000))["gap"].item() < -LIMIT


def test_a_shifted_null_is_a_true_effect():
    design = ("trend_and_slope", 100, 0.0, 1.0, 0.5, "normal")
    samples, settings = lm_paper.draw(np.random.default_rng(0), *design)
    (y, x), key = samples[0], ("felw", (2, 0.025))
    res = fracreg.FracGLS(y + 1.025 * x[:, 2], x).fit()
    direct = res.lm_test(
        [0, 0, 1],
        1,
        method="published",
        d_method="felw",
        bandwidth=0.8,
        alternative="larger",
    )
    found = lm_paper.analyse((samples[:1], settings), [key])[key]
    np.testing.assert_allclose(found, direct.pvalue, rtol=1e-4)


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


@pytest.mark.usefixtures("quick")
def test_command_writes_cells_and_misses(tmp_path, monkeypatch, capsys):
    cells = dittmann.published().query("table == 'C8' and test == 'pp' and d == '0.8'")
    dittmann._critical_values()
    monkeypatch.setattr(dittmann, "published", lambda: cells)
    monkeypatch.setattr(dittmann, "SIMULATOR", Simulator(0, 40 * BATCH))
    with pytest.raises(SystemExit):
        command.main(["--share", "0.5"])
    command.main(["--paper", "dittmann", "--share", "0.5", "--output", str(tmp_path)])
    assert "rates: 2 of 3 within" in capsys.readouterr().out
    assert list(pd.read_csv(tmp_path / "replicate_dittmann.csv")["draws"]) == [1000] * 3
    misses = pd.read_csv(tmp_path / "replicate_dittmann_misses.csv")
    assert "misprint" in misses["cause"].item()


def test_vogelsang_fails_between_the_whole_orders():
    draws = 500
    rates = vogelsang.sizes(500, (0.0, 0.6, 1.0), Simulator(5000, draws)).set_index("d")
    most = 0.05 + LIMIT * np.sqrt(0.05 * 0.95 * (1 / draws + 1 / 5000))
    assert (rates.loc[[0, 1], "vogelsang"] < most).all()
    assert rates.loc[0.6, "vogelsang"] > 0.3
    assert rates.loc[0.6, "lm"] < 0.15
