"""The exercise sheet of a notebook that is being marked. Its checks are judged by the grader."""

from collections.abc import Callable, Mapping
from typing import Any

import zcourse

from ...grading import sheet
from ...grading.private import Private, withheld
from ...grading.probing import collect
from ...grading.questions import Given, Question
from ...grading.verdict import Verdict

Ask = Callable[..., dict[str, Any]]  # puts a question to the grader


def install_sheet(
    questions: Mapping[str, Mapping[str, Any]], ask: Ask, checked: dict[str, Any]
) -> type[sheet.Sheet]:
    """Make every ``Sheet`` hold these questions. The last thing checked is kept in ``checked``.

    Each has a title, points and numbers, and the probe of its check unless it is private.
    """

    class Stock(Question):
        def given(self, student_id: object) -> Given:
            return Given(**questions[self.name]["numbers"])

        def check(self, student_id: object, attempt: Any) -> Verdict:
            checked[self.name] = attempt
            answer = collect(attempt, questions[self.name]["probe"])
            reply = ask("check", name=self.name, answer=answer)
            if "probe" in reply:  # a function is tried on new inputs too
                reply = ask("retest", name=self.name, answer=collect(attempt, reply["probe"]))
            return Verdict(
                reply["share"], reply["diagnosis"], tuple(reply["details"]), blank=reply["blank"]
            )

    class Withheld(Private):
        def given(self, student_id: object) -> Given:
            return Given(**questions[self.name]["numbers"])

        def check(self, student_id: object, attempt: Any) -> Verdict:
            checked[self.name] = attempt
            return super().check(student_id, attempt)

    def stand_ins(lesson: int) -> dict[str, Question]:
        return {
            name: (Withheld if q["probe"] is None else Stock)(
                name, q["title"], q["points"], {}, None, withheld
            )
            for name, q in questions.items()
        }

    class Sheet(sheet.Sheet):
        def __init__(self, student_id: object, *args: Any, **kwargs: Any) -> None:
            super().__init__(student_id, lesson=1)

        def summary(self) -> sheet.Summary:
            ask("summary")
            return super().summary()

    vars(sheet).update(stock=stand_ins, Sheet=Sheet)
    vars(zcourse)["Sheet"] = Sheet
    return Sheet
