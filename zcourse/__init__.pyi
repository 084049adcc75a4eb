from . import demos as demos
from .systems.checks import DesignWarning as DesignWarning
from .systems.margins import margins as margins
from .systems.polynomials import coefficients as coefficients
from .systems.polynomials import zinv as zinv
from .systems.process import Process as Process
from .systems.process import zoh as zoh
from .systems.simulator import simulate as simulate
