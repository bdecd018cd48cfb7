# mtg-entropy, with all that it needs from conda-forge. docs/install.md says how to add OpenAlea.
name: mtg-entropy
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jinja2>=3.1
  - matplotlib-base>=3.9
  - networkx>=3.2
  - numba>=0.61,<0.69
  - numpy>=2.0
  - pandas>=2.2.2
  - pooch>=1.8
  - python-calamine>=0.4
  - rich>=13.7
  - scipy>=1.13
  - typer>=0.16
  - xlrd>=2.0
  - pip
  - pip:
      - ..
