// Loaded before a program with --import: writes the process's peak memory to descriptor 3 as it exits.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { peakMegabytes } from '../dist/cli/bench/peak-memory.js';

if (isMainThread) process.on('exit', () => writeSync(3, String(peakMegabytes())));
