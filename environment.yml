# conda env create -f environment.yml && conda activate zcourse && zcourse lab
name: zcourse
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - click>=8.1
  - cloudpickle>=3.0
  - control>=0.10.2
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - python-isal>=1.6
  - jinja2>=3.1
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib-base>=3.9
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - openpyxl>=3.1
  - pillow>=10.1
  - psutil>=5.9
  - python-dateutil>=2.9
  - scipy>=1.13
  - sympy>=1.13
  - tqdm>=4.66
  - voila>=0.5.8
  - pip
  - pip:
      - schemdraw>=0.19
      - tclab>=1.0
      - -e .
