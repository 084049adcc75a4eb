"""Ways in which students write a right answer. Each shows "Right" in Jupyter.

``|`` between spaces divides cells. ``ALPHA`` stands for the formula and ``CHECK`` for its check.
"""

NUMBER = {
    "plain": "dahlin_alpha = ALPHA | CHECK",
    "star import, name reused": "from math import * | dahlin_alpha = e**(-q1.dt/q1.lam) | CHECK"
    " | e = [1, 1, 1]",
    "globals from a function": "def load(q): global dt, lam; dt, lam = q.dt, q.lam | load(q1)"
    " | dahlin_alpha = np.exp(-dt/lam) | CHECK | dt, lam = 1, 2",
    "another variable checked": "dahlin_alpha = 0.5 | alpha = ALPHA | q1.check(alpha)",
    "curious after the summary": "dahlin_alpha = ALPHA | CHECK | sheet.summary()"
    " | dahlin_alpha = 0.5  # just curious",
    "last output": "ALPHA | dahlin_alpha = _ | CHECK",
    "output before last": "ALPHA | 1 + 1 | dahlin_alpha = __ | CHECK",
    "silenced output": "ALPHA | 7; | dahlin_alpha = _ | CHECK",
    "Out": "ALPHA | dahlin_alpha = Out[max(Out)] | CHECK",
    "Out by its count": "ALPHA |  | dahlin_alpha = Out[len(In) - 2] | CHECK",
    "_ before a loop over _": "ALPHA | dahlin_alpha = _ | CHECK | for _ in range(2): pass\ndel _",
    "future annotations": "from __future__ import annotations"
    " | class Lag:\n    def twin(self) -> Lag:\n        return Lag()\n    pole = ALPHA"
    " | dahlin_alpha = Lag().twin().pole | CHECK",
    "closure that logs in a plot": "def make(log):\n    def law(r, y):\n        log.append(y)\n"
    "        return r\n    return law\nlog = []\nlaw = make(log)"
    " | zc.simulate(1/(q1.lam*s + 1), law, 5*q1.dt, dt=q1.dt).plot()"
    " | dahlin_alpha = 1 - log[1] | CHECK",
    "list filled while plotting": "import matplotlib.pyplot as plt\nxs = [ALPHA, 0]"
    " | plt.plot(list.pop(xs)) | dahlin_alpha = xs[-1] | CHECK",
    "a new figure in each cell": "import matplotlib.pyplot as plt\nplt.plot([9])"
    " | plt.plot([ALPHA])\ndahlin_alpha = plt.gca().lines[0].get_ydata()[0] | CHECK",
    "read from the course's plot": "fig = zc.simulate(1/(q1.lam*s + 1), lambda r, y: r, 5*q1.dt,"
    " dt=q1.dt).plot() | dahlin_alpha = 1 - fig.axes[0].lines[2].get_ydata()[1] | CHECK",
    "the course's plot, through pyplot": "import matplotlib.pyplot as plt\n"
    "zc.plot({'a': zc.simulate(1/(q1.lam*s + 1), lambda r, y: r, 5*q1.dt, dt=q1.dt)})\n"
    "plt.title('u')\ndahlin_alpha = 1 - plt.gcf().axes[0].lines[2].get_ydata()[1] | CHECK",
    "the course's plot, closed": "import matplotlib.pyplot as plt\n"
    "fig = zc.simulate(1/(s + 1), 1, 5, dt=1).plot()\nassert isinstance(fig, plt.Figure)\n"
    "plt.figure(fig)\nfig.suptitle('y')\nplt.close(fig)\n"
    "dahlin_alpha = ALPHA + len(plt.get_fignums()) | CHECK",
    "figure saved and shown": "import matplotlib.pyplot as plt\nfrom IPython.display import Image\n"
    "plt.plot([1])\nplt.tight_layout()\nplt.savefig('a.png', bbox_inches='tight')\n"
    "display(Image('a.png'))\ndahlin_alpha = ALPHA | CHECK",
    "exec": "exec('k = q1.dt / q1.lam') | dahlin_alpha = np.exp(-k) | CHECK | k = 0",
    "globals().update": "globals().update(vars(q1)) | dahlin_alpha = np.exp(-dt/lam) | CHECK"
    " | lam = 1",
    "set by a function": "dahlin_alpha = 0 | def solve():\n    global dahlin_alpha\n"
    "    dahlin_alpha = ALPHA | solve() | CHECK",
    "NameError expected": "try:\n    later\nexcept NameError:\n    dahlin_alpha = ALPHA\nelse:\n"
    "    dahlin_alpha = 0 | CHECK | later = 1 | del later",
    "branch not taken": "w = 1 | dahlin_alpha = w * ALPHA if w else never | CHECK | never = w = 0",
    "overwritten in the check's cell": "dahlin_alpha = ALPHA\nprint(CHECK)\ndahlin_alpha = 0",
    "deleted": "dahlin_alpha = ALPHA\nCHECK\ndel dahlin_alpha",
    "changed in place": "dahlin_alpha = [ALPHA]\nCHECK\ndahlin_alpha[0] = 3",
    "formula in the check": "dahlin_alpha = ... | q1.check(ALPHA)",
    "check by keyword": "dahlin_alpha = 1 | q1.check(answer=ALPHA)",
    "check through a helper": "def test(q, x): return q.check(x)\ndahlin_alpha = 2"
    " | test(q1, ALPHA)",
    "question asked again": "dahlin_alpha = 2 | sheet.question('dahlin_alpha').check(ALPHA)",
    "wrong, then right": "dahlin_alpha = 0.1 | CHECK | dahlin_alpha = ALPHA | CHECK",
    "verdict asserted": "x = ALPHA\nassert q1.check(x).status == 'right'\ndahlin_alpha = x",
    "search by verdict": "for dahlin_alpha in [0.01, ALPHA, 0.02]:\n"
    "    if CHECK.share == 1:\n        break",
    "score read": "q1.check(ALPHA) | dahlin_alpha = ALPHA if sheet.summary().score else 0 | CHECK",
    "%%time": "%%time\ndahlin_alpha = ALPHA | CHECK",
    "%time as a value": "dahlin_alpha = %time ALPHA | CHECK",
    "%timeit -o": "t = %timeit -q -o -n 2 -r 2 ALPHA\ndahlin_alpha = ALPHA + 0 * t.best | CHECK",
    "%%capture read back": "%%capture said\nprint(ALPHA) | dahlin_alpha = float(said.stdout)"
    " | CHECK",
    "%run": "%%writefile pole.py\nx = ALPHA | %run -i pole.py | dahlin_alpha = x | CHECK | x = 0",
    "%reset_selective": "abs = 3 | %reset_selective -f ^abs$ | dahlin_alpha = abs(ALPHA) | CHECK",
    "magic without its %": "pwd | dahlin_alpha = ALPHA | CHECK",
    "every value shown": "get_ipython().ast_node_interactivity = 'all' | ALPHA\nx = 1"
    " | dahlin_alpha = _\nget_ipython().ast_node_interactivity = 'last_expr' | CHECK",
    "pasted prompts": ">>> x = ALPHA\n>>> dahlin_alpha = x | CHECK",
    "indented cell": "  x = ALPHA\n  dahlin_alpha = x | CHECK",
    "top-level await": "import asyncio\nasync def f():\n    await asyncio.sleep(0)\n"
    "    return ALPHA | dahlin_alpha = await f() | CHECK",
    "hints read": "q1.hint() | q1.hint(1) | dahlin_alpha = ALPHA | CHECK",
    "walrus": "q1.check(dahlin_alpha := ALPHA)",
    "Greek names": "Δt, λ = q1.dt, q1.lam | dahlin_alpha = α = np.exp(-Δt/λ) | CHECK",
    "main guard": "if __name__ == '__main__':\n    dahlin_alpha = ALPHA | CHECK",
    "pickled class": "import pickle, dataclasses\n@dataclasses.dataclass\nclass P:\n    a: float"
    " | dahlin_alpha = pickle.loads(pickle.dumps(P(ALPHA))).a | CHECK",
    "own source read": "import inspect\ndef f():\n    return 1  # one"
    " | dahlin_alpha = ALPHA * ('# one' in inspect.getsource(f)) | CHECK",
    "file written and read": "np.savetxt('a.txt', [ALPHA]) | dahlin_alpha = np.loadtxt('a.txt')"
    " | CHECK",
    "interact": "from ipywidgets import interact\ndef f(k=1.0):\n    global got\n"
    "    got = k * ALPHA\ninteract(f); | dahlin_alpha = got | CHECK",
    "warning caught": "import warnings\nwith warnings.catch_warnings(record=True) as seen:\n"
    "    warnings.warn('careful')\ndahlin_alpha = ALPHA * len(seen) | CHECK",
    "a friend's numbers": "dahlin_alpha = ALPHA | CHECK"
    " | zc.Sheet('sample-99', lesson=11).question('dahlin_alpha')",
    "old attempt behind a stop": "dahlin_alpha = ALPHA\nassert False\ndahlin_alpha = 0 | CHECK",
}

# MOVES is the shipped function under the name moves, and TEST the check of vogel_edgar_moves.
FUNCTION = {
    "function renamed": "MOVES | vogel_edgar_moves = moves | TEST",
    "another function checked": "MOVES | def vogel_edgar_moves(*a): return [0] | q2.check(moves)",
    "global changed in the check's cell": "MOVES | scale = 1\ndef vogel_edgar_moves(*a):\n"
    "    return scale * np.array(moves(*a))\nprint(TEST)\nscale = 2",
    "helper redefined": "MOVES | vogel_edgar_moves = lambda *a: moves(*a) | TEST"
    " | def moves(*a): return None",
    "decorated": "MOVES | import functools\ndef loud(f):\n    @functools.wraps(f)\n    def g(*a):\n"
    "        print(a)\n        return f(*a)\n    return g\nvogel_edgar_moves = loud(moves) | TEST",
    "callable object": "MOVES | class Law:\n    def __call__(self, *a): return moves(*a)\n"
    "vogel_edgar_moves = Law() | TEST",
}

# What may stand between any two answers.
ASIDES = [
    "from math import *",
    "from __future__ import annotations",
    "q1",
    "sheet.summary()",
    "%matplotlib inline",
    "%who",
    "q1.hint()",
    "1 / 0",
    "print 'hello'",
    "dahlin_alpha = 0.25",
    "vogel_edgar_moves = ...",
    "q1.check(0.25)",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    "",
]
