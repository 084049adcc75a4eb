"""Building exported C, and running it."""

import shutil
import subprocess

import numpy as np
import pytest

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow"]


def build(folder, compiler, source, *flags):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    cpp = compiler.endswith("++")
    path, program = folder / ("main.cpp" if cpp else "main.c"), folder / "main.exe"
    path.write_text(source, encoding="ascii")
    standard = "-std=gnu++11" if cpp else "-std=c99"
    command = [compiler, standard, *STRICT, *flags, path, "-o", program]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert result.returncode == 0, result.stderr
    return program


def output(program, numbers=()):
    text = " ".join(repr(float(number)) for number in np.ravel(numbers))
    result = subprocess.run([program], input=text, capture_output=True, text=True, check=True)
    return np.array([line.split() for line in result.stdout.splitlines()], dtype=float)
