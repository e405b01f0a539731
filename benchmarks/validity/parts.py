"""The parts of a run. Each gives a row of rates for every design and method."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from benchmarks.validity import holes, peers, trials
from benchmarks.validity.designs import Process
from benchmarks.validity.mechanisms import Mechanism, predictive, slow
from benchmarks.validity.runner import OURS, Runner


@dataclass(frozen=True)
class Parts:
    """``samples`` of a design measure its own size; a mean over designs needs fewer."""

    runner: Runner
    designs: int
    samples: int

    @property
    def _alone(self) -> int:
        return 5 * self.samples // 2

    def _designs(self, test: str):
        """The number, name and process of each random design."""
        for index in range(self.designs):
            process = trials.null_design(test, index, self.runner.seed)
            yield index, f"{index}: {process}", process

    def _orders(self, test: str, trial, samples: int, alone: str) -> pd.DataFrame:
        """Size at the null's order, then power on the same designs at another."""
        frames = []
        for measure, d, count in (
            ("size", float(test == "combined"), samples),
            ("power", trials.ALTERNATIVE[test], samples // 3),
        ):
            work = {
                name: partial(trial, replace(process, d=d))
                for _, name, process in self._designs(test)
            }
            frame = self.runner.run(f"{test}, {measure}", work, count, alone=alone)
            frames.append(frame.rename(columns={"rejected": measure}).assign(d=d))
        return pd.concat(frames)

    def _coefficients(self, test: str, method, samples: int, alone="") -> pd.DataFrame:
        work = {
            name: partial(
                trials.coefficient_trial, method, process, **trials.tested(test, index)
            )
            for index, name, process in self._designs(test)
        }
        return self.runner.run(test, work, samples, alone=alone)

    def random(self, test: str) -> pd.DataFrame:
        """One of the four tests, on its random designs."""
        if test in trials.ALTERNATIVE:
            found = self._orders(
                test, partial(trials.order_trial, test), self.samples, ""
            )
        else:
            found = self._coefficients(test, trials.lm_test, self.samples)
        return found.assign(test=test)

    def peers(self) -> pd.DataFrame:
        """Other methods, on the first half of the same samples."""
        frames, samples = [], self.samples // 2
        for test, methods in peers.PEERS.items():
            for name, method in methods.items():
                if test in trials.ALTERNATIVE:
                    trial = partial(peers.order_trial, method)
                    found = self._orders(test, trial, samples, name)
                else:
                    found = self._coefficients(test, method, samples, name)
                frames.append(found.assign(test=test))
        return pd.concat(frames)

    def estimators(self) -> pd.DataFrame:
        """The 95% intervals in the tables of the estimators other than gls."""
        return pd.concat(
            self._coefficients(
                "exogenous", partial(trials.table_interval, model), self.samples // 10
            ).assign(test=f"`{model.removeprefix('Frac').lower()}`")
            for model in ("FracOLS", "FracRLM", "FracNBLS")
        )

    def breaks(self) -> pd.DataFrame:
        """The test for a break at an unknown date."""
        frames = []
        for kind in ("level", "trend"):
            work = {
                name: partial(trials.break_trial, kind, process)
                for _, name, process in self._designs("breaks")
            }
            found = self.runner.run(f"{kind} break", work, self.samples // 10)
            frames.append(found.assign(test=kind))
        return pd.concat(frames)

    def mechanisms(self, designs: list[Mechanism], fewer: int = 1) -> pd.DataFrame:
        """Named designs. Each is read alone, so has more samples, less by ``fewer``."""
        work = {each.name: partial(trials.mechanism_trial, each) for each in designs}
        return self.runner.run("mechanism", work, self._alone // fewer)

    def slow(self) -> pd.DataFrame:
        """Slow adjustment, and an ARDL and coint on the same samples."""
        work = {each.name: partial(peers.ardl_trial, each) for each in slow()}
        theirs = self.runner.run("mechanism", work, self._alone, alone="ARDL")
        return pd.concat([self.mechanisms(slow()), theirs])

    def growth(self) -> pd.DataFrame:
        """True nulls on a trend and on a slope, as d grows, for the usual tools too."""
        frames = []
        for term, test, count in (("trend", "trends", 0), ("slope", "slopes", 1)):
            methods = {OURS: trials.lm_test, "OLS": peers.plain} | peers.PEERS[test]
            del methods["published LM"]
            for name, method in methods.items():
                trial = partial(trials.coefficient_trial, method, term=term)
                work = {
                    d: partial(trial, Process(nobs=250, d=d, regressors=count))
                    for d in (0, 0.2, 0.4, 0.6, 0.8)
                }
                found = self.runner.run(term, work, 3 * self._alone, alone=name)
                frames.append(found.assign(test=term))
        return pd.concat(frames)

    def holes(self) -> pd.DataFrame:
        """The same samples with rows taken out in several ways."""
        return pd.concat(
            self.runner.run(
                "holes",
                {term: partial(holes.trial, term, pattern) for term in holes.TERMS},
                2 * self._alone,
                alone=pattern,
            )
            for pattern in holes.PATTERNS
        )

    def predictive(self) -> pd.DataFrame:
        """Predictive regressions, and IVX on the same samples."""
        work = {each.name: partial(peers.ivx_trial, each) for each in predictive()}
        theirs = self.runner.run("mechanism", work, self._alone, alone="IVX")
        return pd.concat([self.mechanisms(predictive()), theirs])
