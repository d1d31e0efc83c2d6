"""Times PyBLP on a spec whose sigma and pi are matrices, and prints JSON: peer.py SPEC LIMIT_SECONDS."""
import json
import os
import sys
import threading
import time

import numpy as np
import pyblp

path, limit = sys.argv[1], float(sys.argv[2])
with open(path, encoding="utf-8") as file:
    spec = json.load(file)


def read(key):
    table = os.path.join(os.path.dirname(path), spec[key])
    return np.genfromtxt(table, delimiter=",", names=True, dtype=None, encoding="utf-8")


def report(**fields):
    print(json.dumps({"version": pyblp.__version__, "limit": limit, **fields}), flush=True)


def give_up():
    report(timedOut=True, converged=False, status="time-limit", seconds=limit)
    os._exit(0)


pyblp.options.verbose = False
products, agents = read("products"), read("agents")
absorb = " + ".join(f"C({name})" for name in spec.get("absorb", [])) or None
formulations = (pyblp.Formulation(spec["linear"], absorb=absorb), pyblp.Formulation(spec["random"]))
demographics = pyblp.Formulation(spec["demographics"]) if "demographics" in spec else None

timer = threading.Timer(limit, give_up)
timer.daemon = True
timer.start()
began = time.perf_counter()
problem = pyblp.Problem(formulations, products, demographics, agents)
# BFGS takes no bounds, so sigma is free. Checking only the gradient leaves out the final Hessian.
results = problem.solve(
    np.array(spec["sigma"]),
    np.array(spec["pi"]) if "pi" in spec else None,
    method="1s",
    optimization=pyblp.Optimization("bfgs", {"gtol": 1e-5}),
    check_optimality="gradient",
)
seconds = time.perf_counter() - began
timer.cancel()
objective = np.asarray(results.objective).item()
report(
    timedOut=False,
    converged=bool(results.converged),
    status="optimal" if results.converged else "stopped short of its tolerance",
    seconds=seconds,
    objective=objective if np.isfinite(objective) else None,
    iterations=int(results.optimization_iterations),
)
