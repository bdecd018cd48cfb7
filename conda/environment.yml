# mtg-entropy beside OpenAlea. Not tested: see docs/openalea.md.
#     conda env create -f conda/environment.yml
name: mtg-entropy
channels:
  - openalea3
  - conda-forge
dependencies:
  - python >=3.11
  - openalea.mtg
  - openalea.plantgl
  - openalea.visualea
  - matplotlib-base
  - numba>=0.61,<0.69
  - pandas
  - scipy
  - pip
  - pip:
      - ..
