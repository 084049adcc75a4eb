"""Opening a lecturer's own problem file."""

import codecs
import hashlib
import sys
import traceback
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from .questions import Question, questions_in


def load_problems(path: Path) -> dict[str, Question]:
    """Run a problem file and return its questions. No compiled copy is left beside it."""
    if not path.is_file():
        raise ValueError(f"There is no problem file {path}.")
    source = path.read_bytes()
    try:
        is_wide = source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = source.decode("utf-16") if is_wide else decode_source(source)
    except (SyntaxError, UnicodeError):
        raise ValueError(f"{path} is not in UTF-8. Save it again with that encoding.") from None
    module = ModuleType(f"zcourse_problems_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up by name
    try:
        exec(compile(text, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        where = f" at line {lines[-1]}" if lines else ""
        raise ValueError(f"{path} stops{where} with {type(error).__name__}: {error}") from error
    if not (questions := questions_in(module)):
        raise ValueError(f"{path} has no function marked with @question(...).")
    return questions
