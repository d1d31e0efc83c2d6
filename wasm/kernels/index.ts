export { useScratch } from './memory';
