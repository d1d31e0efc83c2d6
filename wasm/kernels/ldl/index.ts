export { ldlAddEntries, ldlLocate, ldlSurvey } from './entries';
export { ldlFactor } from './fronts';
export { ldlEquilibrate, ldlResidual } from './matrix';
export { ldlUsePivots, ldlUseThresholds } from './pivots';
export { ldlAddTo, ldlFromEliminationOrder, ldlSolve, ldlToEliminationOrder } from './solve';
export { ldlUseTree } from './tree';
