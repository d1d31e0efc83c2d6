"""Times PyBLP on the automobile data with a supply side, and prints JSON: automobiles.py DATA_FOLDER."""
import json
import os
import sys
import time

import numpy as np
import pyblp

pyblp.options.verbose = False
products, agents = (
    np.genfromtxt(os.path.join(sys.argv[1], f"blp_{name}.csv"), delimiter=",", names=True, dtype=None, encoding="utf-8")
    for name in ("products", "agents")
)
formulas = [
    "1 + hpwt + air + mpd + space",
    "1 + prices + hpwt + air + mpd + space",
    "1 + log(hpwt) + air + log(mpg) + log(space) + trend",
]

began = time.perf_counter()
problem = pyblp.Problem(
    [pyblp.Formulation(text) for text in formulas], products, pyblp.Formulation("0 + I(1 / income)"), agents, costs_type="log"
)
results = problem.solve(
    np.diag([3.612, 0, 4.628, 1.818, 1.05, 2.056]),
    np.c_[[0, -43.501, 0, 0, 0, 0]],
    costs_bounds=(0.001, None),
    W_type="clustered",
    se_type="clustered",
    initial_update=True,
    optimization=pyblp.Optimization("l-bfgs-b", {"ftol": 0, "gtol": 1e-5}),
    check_optimality="gradient",
)
fields = {
    "version": pyblp.__version__,
    "seconds": time.perf_counter() - began,
    "converged": bool(results.converged),
    "status": "optimal" if results.converged else "stopped short of its tolerance",
    "objective": np.asarray(results.objective).item(),
    "iterations": int(results.cumulative_optimization_iterations),
}
print(json.dumps(fields))
