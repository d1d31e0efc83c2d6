"""Times PyBLP's bootstrap of Nevo's merger, and prints JSON: bootstrap.py DATA_FOLDER SIGMA_AND_PI DRAWS."""
import json
import os
import sys
import time

import numpy as np
import pyblp

pyblp.options.verbose = False
products, agents = (
    np.genfromtxt(os.path.join(sys.argv[1], f"nevo_{name}.csv"), delimiter=",", names=True, dtype=None, encoding="utf-8")
    for name in ("products", "agents")
)
sigma, pi = (np.array(matrix) for matrix in json.loads(sys.argv[2]))
draws = int(sys.argv[3])
problem = pyblp.Problem(
    (pyblp.Formulation("0 + prices", absorb="C(product_ids)"), pyblp.Formulation("1 + prices + sugar + mushy")),
    products,
    pyblp.Formulation("0 + income + income_squared + age + child"),
    agents,
)
results = problem.solve(sigma, pi, method="1s", optimization=pyblp.Optimization("return"))
merged = np.where(products["firm_ids"] == 2, 1, products["firm_ids"])
change = results.compute_prices(firm_ids=merged, costs=results.compute_costs()).ravel() - products["prices"]

began = time.perf_counter()
drawn = results.bootstrap(draws=draws, seed=0)
prices = drawn.compute_prices(firm_ids=merged, costs=drawn.compute_costs())
drawn.compute_shares(prices)
drawn.compute_consumer_surpluses()
drawn.compute_consumer_surpluses(prices)
seconds = time.perf_counter() - began
print(json.dumps({"version": pyblp.__version__, "draws": draws, "seconds": seconds, "meanPriceChange": change.mean()}))
