name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    container:
      # Debian, for its chromium package. bubblewrap needs the privilege to make namespaces.
      image: python:${{ matrix.python }}-bookworm
      options: --privileged --init
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: bash .ci/run

  laptop:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    defaults:
      run:
        shell: bash
        working-directory: Łukasz i Zoë
    steps:
      - uses: actions/checkout@v4
        with:
          path: Łukasz i Zoë
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install as a student
        run: python run.py --version
      - name: The short trial
        run: |
          cd my-course
          ../.venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}/python ../.ci/trials/trial.py
      - name: The tests, as a maintainer
        run: python run.py test
