"""Writes data.json and expected.json beside this file. It needs PyBLP 1.2.0."""
import json
import pathlib

import numpy as np
import pyblp
from pyblp import Formulation

pyblp.options.verbose = False
HERE = pathlib.Path(__file__).parent
MARKETS, PRODUCTS, DRAWS = 20, 6, 8
ROWS = MARKETS * PRODUCTS


def simulate():
    random = np.random.default_rng(1)
    rows = np.arange(ROWS)
    products = {
        'market_ids': rows // PRODUCTS,
        'firm_ids': random.integers(3, size=ROWS),
        'group': random.integers(2, size=ROWS),
        'clustering_ids': random.integers(40, size=ROWS),
        'x': random.uniform(0, 3, ROWS).round(2),
        'w': random.uniform(0, 2, ROWS).round(2),
    }
    agents = {
        'market_ids': np.arange(MARKETS * DRAWS) // DRAWS,
        'weights': np.full(MARKETS * DRAWS, 1 / DRAWS),
        'nodes0': random.normal(size=MARKETS * DRAWS).round(2),
        'income': random.uniform(-1, 1, MARKETS * DRAWS).round(2),
    }
    solved = pyblp.Simulation(
        (Formulation('1 + x + prices'), Formulation('0 + x + prices'), Formulation('1 + w')),
        {**products, 'nesting_ids': products['group']}, [1, 1, -2], np.diag([1, 0]), [[0], [0.4]], [1, 1], 0.2,
        agent_formulation=Formulation('0 + income'), agent_data=agents,
        xi_variance=0.02, omega_variance=0.01, correlation=0.2, seed=1,
    ).replace_endogenous().product_data
    x, w = products['x'], products['w']
    market, firm, group = (np.equal.outer(products[k], products[k]) for k in ['market_ids', 'firm_ids', 'group'])
    demand = [w, w**2, x**2, market @ x, (market & firm).sum(1), (market & group) @ w]
    products.update(prices=solved.prices.ravel().round(4), shares=solved.shares.ravel().round(9))
    products.update({f'demand_instruments{m}': z.round(4) for m, z in enumerate(demand)})
    products.update({f'supply_instruments{m}': z.round(4) for m, z in enumerate([x, (market & firm) @ x])})
    return products, agents


PRODUCT_DATA, AGENT_DATA = simulate()


def solve(linear='1 + x + prices', costs='1 + w', absorb=None, costs_type='linear', columns=None, drop=(), **options):
    data = {k: v for k, v in {**PRODUCT_DATA, **(columns or {})}.items() if k not in drop}
    formulations = Formulation(linear), Formulation('0 + x + prices'), Formulation(costs, absorb=absorb)
    problem = pyblp.Problem(formulations, data, Formulation('0 + income'), AGENT_DATA, costs_type=costs_type)
    defaults = dict(
        sigma=np.diag([1, 0]), pi=[[0], [0.4]], beta=[None, None, -2], method='2s', scale_objective=False,
        optimization=pyblp.Optimization('bfgs', {'gtol': 1e-8}), iteration=pyblp.Iteration('squarem', {'atol': 1e-14}),
    )
    return problem.solve(**{**defaults, **options})


def numbers(results):
    def parameters(suffix):
        get = lambda name: getattr(results, name + suffix).ravel().tolist()
        return [*get('beta'), get('sigma')[0], get('pi')[1], *get('rho'), *get('gamma')]

    return {
        'objective': ROWS * results.objective.item(),
        'estimates': parameters(''),
        'errors': parameters('_se'),
        'moments': results.moments.ravel().tolist(),
        'firstRowOfW': results.W[0].tolist(),
        'diagonalOfW': results.W.diagonal().tolist(),
        'costs': results.compute_costs()[:3].ravel().tolist(),
        'omega': results.omega[:3].ravel().tolist(),
    }


def stake(firm, other):
    return 1 if firm == other else {(0, 1): 0.5, (2, 0): 0.2}.get((firm, other), 0)


order = np.arange(12)
GIVEN = (1 + order[:, None]) * (1 + order) * 0.5 ** abs(order[:, None] - order) / 100
CASES = {
    'linear price': {},
    'log price': dict(linear='1 + x + log(prices)', beta=[None, None, -6]),
    'log costs': dict(costs_type='log'),
    'nests': dict(columns={'nesting_ids': PRODUCT_DATA['group']}, rho=0.2),
    'profit weights': dict(columns={'ownership': pyblp.build_ownership(PRODUCT_DATA, stake)}),
    'absorbed effects in costs': dict(costs='0 + w', absorb='C(firm_ids)'),
    'clustered': dict(W_type='clustered', se_type='clustered'),
    'unadjusted': dict(W_type='unadjusted', se_type='unadjusted'),
    'unadjusted errors after one step': dict(se_type='unadjusted', method='1s'),
    'unadjusted errors after robust weights': dict(se_type='unadjusted'),
    'not centred': dict(center_moments=False),
    'clustered and not centred': dict(W_type='clustered', center_moments=False),
    'unadjusted and not centred': dict(W_type='unadjusted', center_moments=False),
    'a given W': dict(W=GIVEN, method='1s'),
    'a given W, updated at the start': dict(W=GIVEN, method='1s', initial_update=True),
    'a covariance restriction': dict(
        columns={'covariance_instruments': np.ones(ROWS), 'demand_instruments1': PRODUCT_DATA['demand_instruments2']},
        drop=[f'demand_instruments{m}' for m in [2, 3, 4, 5]] + ['supply_instruments0', 'supply_instruments1'],
        covariance_moments_mean=0.005,
        # The moments have several roots, so start near one. Every coefficient is searched, as in our model.
        sigma=np.diag([1.34, 0]), pi=[[0], [0.45]], beta=[1.5, 1.06, -2.38], gamma=[1.06, 0.97],
    ),
}

if __name__ == '__main__':
    tables = {'products': PRODUCT_DATA, 'agents': AGENT_DATA}
    data = {name: {k: v.tolist() for k, v in table.items()} for name, table in tables.items()}
    (HERE / 'data.json').write_text(json.dumps(data))
    expected = {}
    for name, case in CASES.items():
        results = solve(**case)
        print(name, results.objective.item(), results.projected_gradient_norm, flush=True)
        expected[name] = numbers(results)
    (HERE / 'expected.json').write_text(json.dumps(expected))
