"""``python -m zcourse`` is the ``zcourse`` command, for when that is not on the PATH."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="zcourse")
