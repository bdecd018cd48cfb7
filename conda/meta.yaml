# The package needs conda-forge alone. `.ci/conda` builds and tries it.
{% set project = load_file_data("pyproject.toml").get("project", {}) %}
{% set version = load_file_regex(load_file="mtg_entropy/_version.py", regex_pattern='"(.+)"') %}

package:
  name: mtg-entropy
  version: {{ version[1] if version else 0 }}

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
    {% for requirement in project.get("dependencies", []) if ";" not in requirement %}
    - {{ requirement.replace("matplotlib", "matplotlib-base").replace(">=", " >=") }}
    {% endfor %}

test:
  imports:
    - mtg_entropy
    - visualea_nodes.nodes
  commands:
    - mtg-entropy --help

about:
  summary: "{{ project.get('description') }}"
  license: MIT
  license_file: LICENSE
