"""Every chosen number of the averaged model, with what it says about data."""

# ---- How shocks fade

# The prior weight of a unit of d, from an over-differenced series to a twice integrated
# one; its log is linear between these orders. Few series are smoother than a walk, but
# many seem so where a moving average, or seasonal adjustment, nearly cancels a root.
ORDERS = {-0.5: 1.0, 1.125: 1.0, 1.375: 0.2, 2.0: 0.2}
# The further weight of exactly d = 0, and of exactly d = 1.
WHOLE_ORDER_WEIGHT = 0.5
# The weight of all slow roots 1 - c / n together. c is flat from SLOWEST, at which a
# shock halves in a quarter of the sample, up to where short-run dynamics begin.
SLOW_WEIGHT = 0.25
SLOWEST = 3.0
# However low max_root is set, no slow root is under this.
LEAST_SLOW_ROOT = 0.05
# A series is persistent when the median of its order is above this.
PERSISTENT = 0.25
# In a stationary regression, the chance that the errors have no long memory at all.
SHORT_MEMORY_CHANCE = 0.5

# ---- Short-run dynamics

# By default no root is above 1 - ROOT_RATE / sqrt(n): 0.8 at 100 rows, 0.94 at 1,000.
# A slower one is an account of its own, beside long memory and a unit root.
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
# A more negative MA term would hide a root near one, and pass for a higher order.
LEAST_SEASONAL_MA = -0.6
# The chance of a fixed pattern at each period, and the most harmonics that it has.
PATTERN_CHANCE = 0.2
HARMONICS = 12
# Its variance, in those of its estimate, is one of these.
PATTERN_SIZES = (4.0, 16.0, 64.0, 256.0, 1024.0, 4096.0, 16384.0)
# A wave of which the regressors hold this share is left to them.
PATTERN_HELD = 0.99

# ---- Outliers and changing variance

# The share of rows that are outliers, and their size in standard deviations.
OUTLIER_CHANCE = 0.005
OUTLIER_SIZE = 8.0
# One of this size has spoilt the first look at a relation, which is then taken again.
WILD_SIZE = 20.0
# An outlier spoils the predictions of this many rows on each side.
OUTLIER_REACH = 2
# Outliers are measured by the median shock, but at least this share of the mean square.
LEAST_SPREAD = 0.5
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
# How far a regressor's step, and its shock, move the errors at once, in standard
# deviations of each; and the chance of those sizes. The second is a shock that both
# series share, and the third a y that hardly moves when x does.
AT_ONCE = {(0.3, 0.3): 0.3, (1.5, 1.5): 0.5, (10.0, 0.1): 0.2}
# The same for each past or coming step, of which the jth counts 1 / sqrt(j) as much,
# and for the whole of a gradual response. The last is a quote that arrives late.
FEEDBACK = {
    (0.02, 0.1): 0.4,
    (0.02, 1.5): 0.25,
    (0.2, 1.5): 0.2,
    (2.0, 3.0): 0.1,
    (30.0, 3.0): 0.05,
}
# Each regressor has up to LEADS leads and as many lags, and all together ALL_LEADS.
LEADS, ALL_LEADS = 12, 24
# Later responses fade over about this many rows.
ADJUSTMENT_ROWS = (4, 16)
# The steps before and after the sample are unknown, and may move this many rows.
EDGE_ROWS = 3
# A regressor's shocks are known but for this many principal components.
SHOCK_COMPONENTS = 2
# Each series of a relation takes its turn on the left, if there are at most this many.
# Among more, a noisy series on the right makes the others' errors seem to fade.
MOST_DIRECTIONS = 3
# Of two series, each turn counts by its likelihood of both, but at least this share.
LEAST_TURN = 0.05
# The slope heeds another series on the left once the odds of that relation are this
# many times one plus those of y's own.
CLEAR_ODDS = 5.0
# Such equations then count as this power of the precision of their slopes.
PRECISION_POWER = 2.0

# ---- Dynamic regressions

# The errors' order is flat on this range. It is one wide, since a unit root among y's
# lags makes d - 1 the same model as d.
DYNAMIC_ORDERS = (-0.25, 0.75)

# ---- Breaks

# The standard deviation of a break, in shocks: of a shift at once, of a bend after
# BEND_SPAN of the sample, of a slope over one standard deviation of its regressor.
BREAK_SIZE, BEND_SPAN = 3.0, 0.1
# Each further break has this share of the last number's prior weight.
FURTHER_BREAK = 0.5

# ---- Other tests

# The bootstrap of the tests at any order differences errors by this quantile of d.
UPPER_QUANTILE = 0.9
# Under this posterior chance of d > 0, a cycle is sought in the errors themselves.
NEGATIVE_ORDER_LEVEL = 0.025
# In a screen, a series reverts to its mean if d = 1 is rejected at this level.
REVERSION_LEVEL = 0.10

# ---- Numerical settings: finer ones compute the same integrals, more slowly

# The first step between orders, and the first number of slow roots.
ORDER_STEP, SLOW_ROOTS = 0.25, 5
# Where the log weight is within DEPTH of its peak, steps are halved until none is
# longer than this many posterior standard deviations, nor than LONGEST_STEP in d.
DEPTH, STEP_IN_DEVIATIONS, LONGEST_STEP = 8.0, 1.7, 0.125
# Log weights are interpolated at this many points between two filters.
POINTS_BETWEEN = 32
# The points of the grids of single MA roots, of pairs, and of complex pairs.
SINGLE_ROOTS, PAIRED_ROOTS, MODULI, ANGLES = 17, 6, 3, 4
# The points of the grids of seasonal AR and MA terms, and the least share of the
# likeliest term's weight at which one is kept.
SEASONAL_AR, SEASONAL_MA, SEASONAL_KEPT = 12, 12, 1e-3
# A bin of cosine terms is as wide as its frequency over this many, or sqrt(n) / 3.
BINS_A_FREQUENCY = 8
# Rounds of outliers and variance, and the sweeps for outliers in each.
ROUNDS, SWEEPS = 2, 4
# Holes are weighed under the last round's spectrum, so they take further rounds.
HOLE_ROUNDS = 2
# Posterior draws: for a mean spectrum, a regressor's shocks, and a coefficient's table.
# Past TRUSTED_ROWS they differ less and fewer are taken, down to FEWEST_DRAWS.
SPECTRUM_DRAWS, SHOCK_DRAWS, TABLE_DRAWS, FEWEST_DRAWS = 32, 24, 160, 6
# The same for forecasts and for the verdict's half-life, which is followed this far.
FORECAST_DRAWS, LIFE_DRAWS, LONGEST_HALF_LIFE = 64, 100, 20_000
# The same for the orders of a dynamic regression.
DYNAMIC_DRAWS = 20
