"""The order in which a notebook's cells run, and the moment at which each answer is read.

``as_written`` is Jupyter's order. ``rescued`` is for a notebook that has failed in that order.
Neither depends on the marks.
"""

import builtins
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from .steps import Step

Known = dict[str, set[str]]  # each name that is set, with the names that it needs when called


@dataclass(eq=False)
class Block:
    """A cell to run, or with ``answer`` the moment to read that.

    Attributes
    ----------
    count : int
        Its number in ``Out`` after Restart and Run All, or 0 if it has none.
    run_as : int, optional
        The number that it had when the student ran it.
    stale : tuple of str
        The names whose three dots here would take the place of an answer.
    """

    steps: list[Step]
    number: int = 0
    source: str = ""
    count: int = 0
    run_as: int | None = None
    stale: tuple[str, ...] = ()
    answer: str | None = None

    def binds(self, name: str) -> bool:
        """Say whether the cell sets this name."""
        return any(name in step.binds for step in self.steps)


def as_written(cells: list[Block], names: Sequence[str]) -> list[Block]:
    """Return the cells from the top, and between them the answers to read."""
    blocks = _with_answers(_without_placeholders(cells, []), names)
    whole = {cell.number: cell for cell in cells}
    return [block if block.answer else whole[block.number] for block in blocks]


def rescued(
    prelude: list[Step], cells: list[Block], spare: list[Block], names: Sequence[str]
) -> list[Block]:
    """The same, in an order in which each name is set before it is needed.

    ``spare`` are text cells that hold Python. They run only to set a name that no code cell sets.
    """
    cells = _without_placeholders(_as_the_student_ran(cells), spare)
    cells = _with_answers(cells, names)
    plan: list[Block] = []
    known: Known = {}
    _learn(prelude, known)
    moved: set[Block] = set()

    def run(block: Block) -> None:
        # A cell that needs a name from further down has it run first, and again in its place.
        while providers := [
            found
            for name in _needs(block, known)
            if (found := _providers(name, block, cells, spare, moved))
        ]:
            moved.update(providers[0])
            for provider in providers[0]:
                run(provider)
        plan.append(block)
        _learn(block.steps, known)

    for block in cells:
        moved.add(block)
        run(block)
    return plan


def sources_of(name: str, cells: list[Block]) -> set[str]:
    """The names that an answer may rest on, its own among them."""
    steps = [step for cell in cells for step in cell.steps]
    found, size = {name}, 0
    while size < (size := len(found)):
        for step in steps:
            if step.binds & found or (step.changes & found and not step.checks):
                found |= step.reads | step.reads_later
    return found


def _learn(steps: Iterable[Step], known: Known) -> None:
    for step in steps:
        known.update(dict.fromkeys(step.binds, step.reads_later))


def _needs(block: Block, known: Known) -> list[str]:
    """The names that the block reads before anything has set them."""
    known = dict(known)
    missing: set[str] = set()

    def read(names: set[str]) -> None:
        seen: set[str] = set()
        while names := names - seen:
            seen |= names
            missing.update(names - known.keys())
            names = {later for name in names for later in known.get(name, ())}

    read({block.answer} if block.answer else set())
    for step in block.steps:
        read(step.reads)
        _learn([step], known)
    return sorted(name for name in missing if not hasattr(builtins, name))


def _providers(
    name: str, block: Block, cells: list[Block], spare: list[Block], moved: set[Block]
) -> list[Block]:
    """The next cell that sets a name, and those after it that fill it in."""
    waiting = [cell for cell in cells if cell not in moved]
    for i, cell in enumerate(waiting):
        if cell.binds(name):
            found = [cell]
            for later in waiting[i + 1 :]:
                if later.binds(name) or not any(name in step.changes for step in later.steps):
                    break
                found.append(later)
            return found
    if any(cell.binds(name) for cell in cells):
        return []
    return [cell for cell in spare if cell not in moved and cell.binds(name)][-1:]


def _runs_through(cells: list[Block]) -> bool:
    bound = {name for cell in cells for step in cell.steps for name in step.binds}
    known: Known = {}
    for cell in cells:
        if any(name in bound and not cell.binds(name) for name in _needs(cell, known)):
            return False
        _learn(cell.steps, known)
    return True


def _as_the_student_ran(cells: list[Block]) -> list[Block]:
    """Follow Jupyter's counts, if the notebook runs through in that order and not in its own."""
    counts = [cell.run_as for cell in cells if cell.run_as is not None]
    if len(set(counts)) < len(counts) or counts == sorted(counts) or _runs_through(cells):
        return cells
    last = max(counts) + 1
    ran = sorted(cells, key=lambda cell: last if cell.run_as is None else cell.run_as)
    return ran if _runs_through(ran) else cells


def _without_placeholders(cells: list[Block], spare: list[Block]) -> list[Block]:
    """Three dots never take the place of an answer that stands elsewhere."""
    steps = [step for cell in cells + spare for step in cell.steps if not step.is_placeholder]
    answered = {name for step in steps for name in step.binds}

    def stale(step: Step) -> bool:
        return step.is_placeholder and bool(step.binds) and step.binds <= answered

    return [
        replace(
            cell,
            steps=[step for step in cell.steps if not stale(step)],
            stale=tuple(name for step in cell.steps if stale(step) for name in step.binds),
        )
        for cell in cells
    ]


def _with_answers(cells: list[Block], names: Sequence[str]) -> list[Block]:
    """Read each answer after the last cell that sets or checks it.

    Later questions may reuse the variables that an answer's function relies on, or even its name.
    So what is done to a checked answer in the middle of another question does not count.
    """
    checked_at = {n: i for i, cell in enumerate(cells) for s in cell.steps for n in s.checks}
    moments = dict.fromkeys(names, len(cells) - 1)
    set_so_far: set[str] = set()
    settled: set[str] = set()
    question = ""
    for i, cell in enumerate(cells):
        for step in cell.steps:
            question = min(step.asks, default=question)
            for name in (step.binds | step.changes | step.checks) & moments.keys():
                elsewhere = question != name and checked_at.get(question, -1) >= i
                if name in settled and elsewhere and name not in step.checks:
                    continue
                moments[name] = i
            set_so_far |= step.binds
            settled |= step.checks & set_so_far
    blocks = []
    for i, cell in enumerate(cells):
        blocks += [cell, *(Block([], answer=name) for name in names if moments[name] == i)]
    return blocks
