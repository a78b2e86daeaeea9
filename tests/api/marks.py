"""Marks for single cases of a parametrized test. pyproject.toml says what they mean."""

import pytest


def heavy(*values):
    return pytest.param(*values, marks=pytest.mark.heavy)


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)
