"""Writes expected.json beside this file. It needs PyBLP 1.2.0."""
import json
import pathlib

import numpy as np
import pyblp
from pyblp import Formulation

pyblp.options.verbose = False
HERE = pathlib.Path(__file__).parent
DATA = json.loads((HERE / '../../estimation/pyblp/data.json').read_text())
PRODUCTS, AGENTS = ({k: np.array(v) for k, v in DATA[name].items()} for name in ['products', 'agents'])
ROWS = len(PRODUCTS['x'])
EXACT = dict(optimization=pyblp.Optimization('bfgs', {'gtol': 1e-8}), iteration=pyblp.Iteration('squarem', {'atol': 1e-14}))


def problem(costs=None, linear='1 + x + prices', costs_type='linear', **columns):
    formulations = Formulation(linear), Formulation('0 + x + prices'), costs and Formulation(costs)
    return pyblp.Problem(formulations, {**PRODUCTS, **columns}, Formulation('0 + income'), AGENTS, costs_type=costs_type)


def solve(model, pi=0.4, **options):
    return model.solve(**{'sigma': np.diag([1, 0]), 'pi': [[0], [pi]], **EXACT, **options})


def tests():
    full, restricted = solve(problem()), solve(problem(), pi=0)
    common = solve(problem(), pi=0, W=full.W, method='1s')
    there = solve(problem(), pi=1e-300, sigma=restricted.sigma, W=restricted.W, method='1s', optimization=pyblp.Optimization('return'))
    g, G, W = there.moments, there.moments_jacobian, restricted.W
    score = G.T @ W @ g
    # PyBLP's order is sigma, pi and beta.
    R = np.array([[0, 1, 0, 0, 0], [0, 0, 0, 2, 1]])
    return {
        'hansen': full.run_hansen_test(),
        'wald': full.run_wald_test(R @ full.parameters - [[0.3], [0]], R),
        'distance': common.run_distance_test(full),
        'lagrangeMultiplier': ROWS * (score.T @ np.linalg.solve(G.T @ W @ G, score)).item(),
    }


def first_stage(kind):
    """Of prices and x, with the constant exogenous."""
    Z = np.column_stack([np.ones(ROWS), *(PRODUCTS[f'demand_instruments{m}'] for m in range(6))])
    inverse = np.linalg.inv(Z.T @ Z)
    same = np.equal.outer(*[PRODUCTS['clustering_ids']] * 2) if kind == 'clustered' else np.eye(ROWS)

    def strength(y, df):
        b = inverse @ Z.T @ y
        v = y - Z @ b
        V = inverse * v.var() if kind == 'unadjusted' else inverse @ Z.T @ (np.outer(v, v) * same) @ Z @ inverse
        return {'f': b[1:] @ np.linalg.solve(V[1:, 1:], b[1:]) / df, 'degreesOfFreedom': df, 'partialRSquared': 1 - v.var() / y.var()}

    def stage(y, other):
        X = np.column_stack([np.ones(ROWS), other])
        fitted = Z @ inverse @ Z.T @ X
        return {**strength(y, 6), 'conditional': strength(y - X @ np.linalg.solve(fitted.T @ X, fitted.T @ y), 5)}

    return [stage(PRODUCTS['x'], PRODUCTS['prices']), stage(PRODUCTS['prices'], PRODUCTS['x'])]


def built():
    formulation = Formulation('0 + x + w')
    columns = {'sums': pyblp.build_blp_instruments(Formulation('1 + x + w'), PRODUCTS)}
    for version in ['local', 'quadratic']:
        for interact in [False, True]:
            columns[version + ' interact' * interact] = pyblp.build_differentiation_instruments(formulation, PRODUCTS, version, interact)
    return {name: {'first': z[0].tolist(), 'squares': (z**2).sum(0).tolist()} for name, z in columns.items()}


def optimal(model, **options):
    first = solve(model, **options)
    instruments = first.compute_optimal_instruments()
    assert instruments.fp_converged.all()
    starts = {'beta': [None, None, first.beta[2, 0]]} if model.K3 else {}
    second = solve(instruments.to_problem(), sigma=first.sigma, pi=first.pi[1, 0], rho=first.rho if model.H else None, **starts)
    return {
        'moments': second.moments.size,
        'objective': second.objective.item(),
        'estimates': [*second.beta.ravel(), second.sigma[0, 0], *second.pi[second.pi != 0], *second.rho.ravel(), *second.gamma.ravel()],
    }


expected = {
    'tests': tests(),
    'firstStage': {kind: first_stage(kind) for kind in ['robust', 'clustered', 'unadjusted']},
    'built': built(),
    'optimal': {
        'demand': optimal(problem()),
        'supply': optimal(problem('1 + w'), beta=[None, None, -2]),
        'log costs': optimal(problem('1 + w', costs_type='log'), beta=[None, None, -2]),
        'log price': optimal(problem('1 + w', '1 + x + log(prices)'), beta=[None, None, -6], pi=0),
        'nests': optimal(problem('1 + w', nesting_ids=PRODUCTS['group']), beta=[None, None, -2], rho=0.2),
    },
}
(HERE / 'expected.json').write_text(json.dumps(expected))
