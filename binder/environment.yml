# Binder reads only this folder. This is ../environment.yml without pvbtutor itself, which
# postBuild installs; tests/test_setup.py keeps the two in step.
# Binder's image has Jupyter from conda already, so conda and not pip must upgrade that.
name: pvbtutor
channels:
  - conda-forge
dependencies:
  - python=3.11
  - ipykernel>=7.4,<8
  - ipywidgets>=8.1.7,<9
  - jupyterlab>=4.4.10,<5
  - pip
  - pip:
      - arviz-stats>=0.7,<1
      - charset-normalizer>=3.4,<4
      - click>=8.2,<9
      - jinja2>=3.1,<4
      - jupytext>=1.17,<2
      - latex2mathml>=3.81.1,<4
      - markdown-it-py>=3,<5
      - matplotlib>=3.10,<4
      - mdit-py-plugins>=0.4.2,<1
      - nbformat>=5.10.4,<6
      - numpy>=2.1,<3
      - openpyxl>=3.1.5,<4
      - pandas>=2.2.3,<4
      - pillow>=13,<14
      - pygments>=2.18,<3
      - pyreadstat>=1.3.8,<2
      - scipy>=1.15,<2
      - statsmodels>=0.14.5,<0.16
      - tabulate>=0.9,<1
      - tqdm>=4.67,<5
      - xlrd>=2.0.1,<3
