"""The package is described in pyproject.toml, which cannot both find packages and add folders beside them."""

from setuptools import find_packages, setup

setup(packages=[*find_packages(include=["pyf0", "pyf0.*"]), "pyf0.plugin_files", "pyf0.example_speech"])
