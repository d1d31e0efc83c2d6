"""Times one evaluation by PyBLP of Petrin's objective and gradient, and prints JSON: petrin.py SPEC."""
import json
import sys
import time

import numpy as np
import pyblp

pyblp.options.verbose = False
with open(sys.argv[1], encoding="utf-8") as file:
    spec = json.load(file)
products, agents = (
    np.genfromtxt(spec[key], delimiter=",", names=True, dtype=None, encoding="utf-8") for key in ("products", "agents")
)
survey = pyblp.MicroDataset(
    "survey", spec["micro"]["datasets"]["survey"]["observations"], lambda t, p, a: np.ones((a.size, 1 + p.size))
)


def part(name, agent, choice):
    def values(t, p, a):
        y = np.ones(a.size) if agent is None else agents[agent][agents["market_ids"] == t]
        x = np.ones(p.size) if choice in (None, "inside") else products[choice][products["market_ids"] == t]
        return np.outer(y, np.r_[choice is None, x])

    return parts.setdefault((agent, choice), pyblp.MicroPart(name, survey, values))


def moment(name, observed, mean, given):
    both = {**mean, **given}
    ratio = [
        part(f"{name} above", both.get("agent"), both.get("choice")),
        part(f"{name} below", given.get("agent"), given.get("choice")),
    ]
    return pyblp.MicroMoment(name, observed, ratio, lambda v: v[0] / v[1], lambda v: [1 / v[1], -v[0] / v[1] ** 2])


parts = {}
moments = [moment(**fields) for fields in spec["micro"]["moments"]]


def evaluate(**weighting):
    formulations = [pyblp.Formulation(spec[key]) for key in ("linear", "random", "costs")]
    problem = pyblp.Problem(formulations, products, pyblp.Formulation(spec["demographics"]), agents, costs_type="log")
    return problem.solve(
        np.array(spec["sigma"]),
        np.array(spec["pi"]),
        method="1s",
        optimization=pyblp.Optimization("return"),
        iteration=pyblp.Iteration("squarem", {"atol": 1e-13}),
        check_optimality="gradient",
        W_type="clustered",
        se_type="clustered",
        micro_moments=moments,
        **weighting,
    )


updated = evaluate(initial_update=True).W
began = time.perf_counter()
results = evaluate(W=updated, initial_update=False)
seconds = time.perf_counter() - began
print(json.dumps({"version": pyblp.__version__, "seconds": seconds, "objective": np.asarray(results.objective).item()}))
