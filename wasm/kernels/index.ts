export { clear, useScratch } from './memory';
export * from './ldl/index';
export { exponentiate, prepareExp } from './dense/exp';
export { factorListed, solveLu, solveLuTransposed } from './dense/lu';
export { multiplyAdd } from './dense/multiply';
export { addProducts } from './dense/tile';
export { addMultiple, dot, setMultiple, unpackHalf } from './dense/vector';
export { evaluateMarket } from './demand/evaluate';
export { invertMarket } from './demand/invert';
