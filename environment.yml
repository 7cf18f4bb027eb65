# The package with every extra. From the checkout: conda env create -f environment.yml
name: metasurface-workbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipykernel>=6.29
  - jupyter_server>=2.17
  - jupyterlab>=4.3
  - matplotlib-base>=3.9
  - numpy>=2.1
  - psutil>=6.0
  - scipy>=1.14.1
  - traitlets>=5.14
  - xarray>=2025.9
  - pip
  # The rest comes from pip, at the versions in pyproject.toml. Add a package above only once conda-forge is known to
  # have that version: bqplot and voila may lag there.
  - pip:
      - -e .[all]
