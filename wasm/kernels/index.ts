export { useScratch } from './memory';
export * from './ldl/index';
