"""Every way to make a regression names each option, and passes it on."""

import inspect
from dataclasses import fields

import pytest

import fracreg
from fracreg.inputs.spec import Spec
from fracreg.models import model as base

DEFAULTS = {field.name: field.default for field in fields(Spec)}
MAKERS = [fracreg.ols, fracreg.gls, fracreg.rlm, fracreg.nbls]
MAKERS += [fracreg.FracOLS, fracreg.FracOLS.from_formula]


@pytest.mark.parametrize("make", MAKERS[:-1])
def test_options_stand_in_the_signature_and_the_docstring(make):
    shown = inspect.signature(make).parameters
    assert {name: shown[name].default for name in DEFAULTS} == DEFAULTS
    assert all(each.kind is not each.VAR_KEYWORD for each in shown.values())
    assert [name for name in DEFAULTS if name not in make.__doc__] == []


@pytest.mark.parametrize("make", MAKERS)
def test_each_option_reaches_the_design(make, frame, monkeypatch):
    design, seen = fracreg.ols("y ~ x1", frame).design, {}

    def record(*_, eval_env=None, **options):
        seen.update(options)
        return design

    monkeypatch.setattr(base, "design_from_formula", record)
    monkeypatch.setattr(base, "design_from_arrays", record)
    given = {name: object() for name in DEFAULTS}
    make(None, None, **given)
    assert seen == given
