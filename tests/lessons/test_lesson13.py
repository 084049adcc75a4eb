"""How the sheet of lesson 13 marks natural slips."""

from zcourse.grading.questions import stock


def test_feedback_alone_and_feedforward_alone_never_leave_the_same_offset():
    question = stock(13)["static_feedforward"]
    for i in range(300):
        q = question.given(f"sample-{i}")
        offset = q.KL * (1 + q.extra / 100) / (1 + q.K * q.Kc)
        verdict = question.check(f"sample-{i}", {"gain": 1, "offset": offset})
        assert "what feedback alone leaves" in repr(verdict)


def test_a_loop_that_reads_from_the_end_of_its_list_is_told_so():
    def moves(readings, normal, gain, zero, pole, wait):
        d, u = [x - normal for x in readings], [0]
        Kf = gain * (1 - pole) / (1 - zero)
        for n in range(len(d)):
            u.append(pole * u[-1] + Kf * (d[n - wait] - zero * d[n - wait - 1]))
        return u[1:]

    assert "negative index" in stock(13)["lead_lag_moves"].check("sample-1", moves).diagnosis
