"""All settings are in pyproject.toml. This makes an editable install take its data files too."""

from setuptools import Distribution, setup


class WithData(Distribution):
    has_data = Distribution.has_data_files  # The name by which `editable_wheel` asks.


setup(distclass=WithData)
