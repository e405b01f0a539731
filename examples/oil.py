"""Are two oil prices cointegrated, and do they move one for one?"""

import numpy as np  # noqa: F401 (the formula uses it)

import fracreg

oil = fracreg.datasets.crude()
res = fracreg.gls("np.log(WTI) ~ np.log(Brent)", oil).fit()
print(res.summary())
print(res.fractional_tests(tests=["combined", "robust_lr"]))
print(f"A slope of one: p = {res.lm_test('np.log(Brent) = 1').pvalue:.2f}")
