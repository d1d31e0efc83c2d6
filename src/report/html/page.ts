import { count } from '../../data/wording.js';
import type { EstimationResult } from '../../estimation/result.js';
import type { EstimationSpec } from '../../model/spec.js';
import { caveat } from '../summary.js';
import { convergence, optima } from './convergence.js';
import { counterfactual, type Scenario } from './counterfactual.js';
import { estimates } from './estimates.js';
import { heatMap, type ElasticityMatrix } from './heat-map.js';
import { alert, markup, Markup, note, type Content } from './markup.js';
import { histogram } from './plots.js';
import { specification, withoutFolders } from './specification.js';
import { STYLE } from './style.js';

/** The page's own guarantee that it runs nothing and loads nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/** Takes the place of what a fit cannot support. */
export class Omission {
  constructor(readonly reason: string) {}
}

interface ReportContents {
  readonly result: EstimationResult;
  readonly spec: EstimationSpec;
  readonly elasticities: ElasticityMatrix | Omission;
  readonly ownElasticities: readonly number[] | Omission;
  readonly markups: readonly number[] | Omission;
  readonly scenario?: Scenario | Omission;
}

function section(id: string, title: string, content: Content): Markup {
  return markup`<section id="${id}"><h2>${title}</h2>\n${content}</section>\n`;
}

function unlessOmitted<Part>(part: Part | Omission, what: string, show: (part: Part) => Content): Content {
  return part instanceof Omission ? note(`${what} left out. ${part.reason}`) : show(part);
}

function verdict({ result, spec }: ReportContents): Content {
  const failure = caveat(result);
  return [
    failure
      ? alert(markup`<strong>${failure}</strong>`)
      : markup`<p class="passed"><strong>Converged.</strong> The estimates passed checks that do not rely on the solver.</p>`,
    result.warnings.map((warning) => alert(`Warning: ${withoutFolders(warning, spec)}`)),
  ];
}

function distributions({ ownElasticities, markups }: ReportContents): Content {
  const warn = (values: readonly number[], odd: (value: number) => boolean, what: string): Content => {
    const found = values.filter(odd).length;
    return found > 0 && alert(`${what} for ${found} of ${count(values.length, 'product')}.`);
  };
  const own = unlessOmitted(ownElasticities, 'Own elasticities are', (values) => [
    histogram(values, 'Own-price elasticity'),
    warn(values, (value) => value > 0, 'Demand slopes upward'),
  ]);
  const margins = unlessOmitted(markups, 'Markups are', (values) => [
    histogram(values, 'Markup, (price − cost) / price'),
    warn(values, (value) => value > 1, 'The implied marginal cost is negative'),
    note('Costs are those at which the observed prices are a Bertrand equilibrium.'),
  ]);
  return markup`<div class="pair"><div>${own}</div><div>${margins}</div></div>`;
}

/** One page, with no script and nothing to fetch. */
export function reportPage(contents: ReportContents): string {
  const { result, spec, elasticities, scenario } = contents;
  const sections = [
    section('specification', 'Specification', specification(spec, result)),
    section('estimates', result.converged ? 'Estimates' : 'Parameter values', estimates(result)),
    section('convergence', 'Convergence', convergence(result)),
    section('optima', `Optima from ${count(result.starts, 'start')}`, optima(result)),
    section('elasticities', 'Price elasticities', unlessOmitted(elasticities, 'The heat map is', heatMap)),
    section('distributions', 'Own elasticities and markups', distributions(contents)),
    scenario && section('counterfactual', 'Counterfactual', unlessOmitted(scenario, 'It is', counterfactual)),
  ];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>Demand report</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header><h1>Demand report</h1>
${note(`${count(result.sizes.rows, 'observation')} in ${count(result.sizes.markets, 'market')}, by blp-mpec`)}
${verdict(contents)}</header>
${sections}</body>
</html>
`.text;
}
