"""Files as spreadsheets and data services save them, read with a plain read_csv."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg import DataError, DataWarning

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.DataWarning")

DRAW = fracreg.simulate.cointegrated(120, 0.3, rng=1)
# The newest row comes first, so dates that go unread change every number.
CLEAN = pd.DataFrame(
    {
        "date": pd.date_range("1995-01-01", periods=120, freq="MS"),
        "price": (5000 * np.exp(DRAW.y / 20)).round(2),
        "rate": DRAW.x.round(2),
    }
)[::-1]
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, BODY = TEXT.split("\n", 1)


def saved(*, date="%Y-%m-%d", price="{}", rate="{}", **options):
    return CLEAN.assign(
        date=CLEAN.date.map(date if callable(date) else lambda day: day.strftime(date)),
        price=CLEAN.price.map(price.format) if price != "{}" else CLEAN.price,
        rate=CLEAN.rate.map(rate.format) if rate != "{}" else CLEAN.rate,
    ).to_csv(index=False, **options)


def in_words(months, layout):
    return saved(
        date=lambda day: day.strftime(layout.format(months.split()[day.month - 1]))
    )


def numbers(text, **options):
    content = text if isinstance(text, bytes) else text.encode()
    data = pd.read_csv(io.BytesIO(content), **options)
    res = fracreg.ols("np.log(price) ~ rate", data, trend="ct").fit()
    return [*res.params, *res.bse, *fracreg.memory(data).d]


READ = {
    "byte-order mark and CRLF": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "blank lines": TEXT.replace("\n", "\n\n"),
    "rows of separators": f"{HEADER}\n,,\n{BODY},,\n,,\n",
    "a separator ends each line": TEXT.replace("\n", ",\n"),
    "spaces after separators": TEXT.replace(",", ", "),
    "all quoted": saved(quoting=1),
    "United States": saved(date="%m/%d/%Y", price="${:,.2f}", rate="{}%"),
    "Britain": saved(date="%d/%m/%y", price="£{:,.2f}"),
    "quoted decimal commas": saved(date="%d.%m.%Y", decimal=","),
    "Excel's months": saved(date="%b-%y"),
    "Excel's days": saved(date="%d-%b-%y"),
    "Excel's serial days": saved(
        date=lambda day: (day - pd.Timestamp("1899-12-30")).days
    ),
    "Eurostat's months": saved(date="%YM%m"),
    "FRED": f"observation_date,price,rate\n2005-01-01,.,.\n{BODY}",
}
CURED = {
    "semicolons": (
        saved(date="%d.%m.%Y", sep=";", decimal=","),
        "sep=';'",
        {"sep": ";", "decimal": ","},
    ),
    "tabs": (saved(sep="\t"), r"sep='\\t'", {"sep": "\t"}),
    "title rows": (f"Prices,,\n\nSource: us,,\n{TEXT}", "header=2", {"header": 2}),
    "a row of units": (
        f"{HEADER}\n,USD,%\n{BODY}",
        "'USD'.*skiprows=",
        {"skiprows": [1]},
    ),
    "a total": (
        f"{TEXT}Total,1.0,2.0\n",
        "'Total'.*skipfooter=",
        {"skipfooter": 1, "engine": "python"},
    ),
    "an error cell": (
        f"{HEADER}\n2005-01-01,#DIV/0!,\n{BODY}",
        "'#DIV/0!'.*na_values=",
        {"na_values": "#DIV/0!"},
    ),
}


@pytest.mark.parametrize("name", READ)
def test_a_file_gives_the_clean_numbers(name):
    assert_allclose(numbers(READ[name]), numbers(TEXT), rtol=1e-7)


@pytest.mark.parametrize("name", CURED)
def test_an_error_names_the_option_that_cures_it(name):
    text, message, options = CURED[name]
    with pytest.raises(DataError, match=message):
        numbers(text)
    assert_allclose(numbers(text, **options), numbers(TEXT), rtol=1e-7)


def test_columns_that_slid_left_are_refused():
    text = HEADER + "\n" + BODY.replace("\n", ",\n")
    with pytest.raises(DataError, match="index_col=False"):
        fracreg.ols("price ~ 1", pd.read_csv(io.StringIO(text)))
    assert_allclose(numbers(text, index_col=False), numbers(TEXT))
    with pytest.raises(DataError, match="more fields than its header"):
        numbers(saved(price="{:,.2f}").replace('"', ""))


def test_a_legacy_encoding_that_was_misread():
    text = saved(price="{} €").encode("cp1252")
    with pytest.raises(UnicodeDecodeError):
        numbers(text)
    with pytest.raises(DataError, match=r"'price' holds.*not a number"):
        numbers(text, encoding="latin-1")
    assert_allclose(numbers(text, encoding="cp1252"), numbers(TEXT))


def test_german_months_are_refused():
    text = in_words("Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez", "{} %Y")
    with pytest.raises(DataError, match=r"'Dez 2004'.*not a date"):
        numbers(text)


@pytest.mark.parametrize(
    ("name", "layout"), [("date", "{}-%y"), ("Période", "{} %Y"), ("Semaine", "%YW%W")]
)
def test_dates_that_cannot_be_read_are_not_passed_over_in_silence(name, layout):
    months = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
    data = pd.read_csv(io.StringIO(in_words(months, layout).replace("date", name)))
    with warnings.catch_warnings():
        warnings.simplefilter("error", DataWarning)
        with pytest.raises((DataError, DataWarning), match=f"'{name}'.*date"):
            fracreg.ols("price ~ rate", data)
