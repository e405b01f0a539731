"""Every chosen number of the averaged model, with what it says about data."""

# ---- The order d

# Equally likely anywhere from an over-differenced series to a twice integrated one.
ORDERS = (-0.5, 2.0)
# A series is persistent when the median of its order is above this.
PERSISTENT = 0.25
# In a stationary regression, the chance that the errors have no long memory at all.
SHORT_MEMORY_CHANCE = 0.5

# ---- Short-run dynamics

# By default no root is above 1 - ROOT_RATE / sqrt(n): 0.8 at 100 rows, 0.94 at 1,000.
# A slower one cannot be told from long memory in a sample of that length.
ROOT_RATE = 2.0
# Up to AR_USUAL_LAGS lags are equally likely. Each further lag has AR_DECAY times the
# last weight, up to n^AR_GROWTH lags, held within AR_LAGS.
AR_USUAL_LAGS = 2
AR_DECAY = 0.5
AR_GROWTH = 0.25
AR_LAGS = (4, 12)
# The coefficients have Jeffreys's prior. At zero each has this density, as if flat
# from -1 to 1.
AR_DENSITY = 0.5
# Weights of 0, 1 and 2 MA roots, and the share of pairs that are complex.
MA_WEIGHTS = (1.0, 2.0, 2.0)
COMPLEX_SHARE = 1 / 3
# No family holds exactly. Past this many rows, n count as sqrt(n * TRUSTED_ROWS).
TRUSTED_ROWS = 2000

# ---- Seasons

# The periods of undated rows, and how often one must repeat to count.
USUAL_PERIODS = (4.0, 12.0)
FEWEST_CYCLES = 3
# The chance of a seasonal AR or MA term, and the largest size of its coefficient.
SEASONAL_CHANCE = 0.3
SEASONAL_ROOT = 0.9
# The chance of a fixed pattern at each period, and the most harmonics that it has.
PATTERN_CHANCE = 0.2
HARMONICS = 12
# Its variance, in those of its estimate, is one of the first PATTERN_SIZES powers of 4.
PATTERN_SIZES = 7

# ---- Outliers and changing variance

# The share of rows that are outliers, and their size in standard deviations.
OUTLIER_CHANCE = 0.005
OUTLIER_SIZE = 8.0
# Accidents are rare and fall on both sides. Outliers in more than this share of rows,
# or that move the mean by this many standard errors, are the series' own and recur.
RECURRING_SHARE = 0.02
RECURRING_BIAS = 2.0
# A series that stands still in this share of rows has no outliers, and one variance.
STEPWISE_SHARE = 0.5
# The variance is constant, or as likely drifts about this many times in the sample.
VARIANCE_DRIFTS = (4, 8, 16, 32)
# It stands still for at least this many rows.
SHORTEST_SPAN = 8
# No stretch is quieter than this share of the mean size of a shock.
SCALE_FLOOR = 0.1

# ---- Long-run regressions

# Errors count as cointegrated when their order is this far under the regressors'.
# At zero the slope is not identified; FM-OLS assumes a gap of one.
GAP = 0.2
# How far a regressor's shock moves the errors' shock, in standard deviations.
SHARED_SHOCK = 3.0
# One series may follow the other: at once, or over about this many rows.
ADJUSTMENT_ROWS = (1, 4, 16)
# The size of that lead or lag at each speed, in the errors' standard deviations, and
# the chance of those sizes. The last line is a quote that arrives a row late.
FEEDBACK = {
    (0.1, 0.1, 0.03): 0.3,
    (0.3, 0.3, 0.1): 0.3,
    (1.0, 1.0, 0.3): 0.2,
    (3.0, 3.0, 1.0): 0.1,
    (30.0, 0.3, 0.1): 0.1,
}

# ---- Other tests

# The bootstrap of the tests at any order differences errors by this quantile of d.
UPPER_QUANTILE = 0.9
# In a screen, a series reverts to its mean if d = 1 is rejected at this level.
REVERSION_LEVEL = 0.10
