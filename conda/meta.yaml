# Not tested: see docs/openalea.md.
#     conda build -c openalea3 -c conda-forge conda
{% set project = load_file_data("../pyproject.toml", from_recipe_dir=True)["project"] %}
{% set version = load_file_regex("../mtg_entropy/_version.py", '"(.+)"', from_recipe_dir=True)[1] %}

package:
  name: {{ project["name"] }}
  version: {{ version }}

source:
  path: ..

build:
  noarch: python
  number: 0
  script: {{ PYTHON }} -m pip install . --no-deps --no-build-isolation
  entry_points:
    - mtg-entropy = mtg_entropy.cli:main

requirements:
  host:
    - python >=3.11
    - hatchling >=1.27
    - pip
  run:
    - python >=3.11
    - openalea.core
    - openalea.mtg
    {% for requirement in project["dependencies"] %}
    - {{ requirement.replace("matplotlib", "matplotlib-base").replace(">=", " >=") }}
    {% endfor %}

test:
  imports:
    - mtg_entropy
    - visualea_nodes.nodes
  commands:
    - mtg-entropy --help

about:
  summary: "{{ project['description'] }}"
  license: MIT
  license_file: LICENSE
