"""Running a student's notebook apart from the grader.

``host``, ``sandbox``, ``channel`` and ``drive`` run in the grader. ``server`` and the rest run
beside the student's code, and know no right answers.
"""
