import { parentPort, workerData } from 'node:worker_threads';
import { claimAndRun, type TaskRunner, type TaskWorkerData } from './tasks.js';

const { module, shared, count, control } = workerData as TaskWorkerData;
const { createRunner } = (await import(new URL(`../${module}`, import.meta.url).href)) as {
  createRunner(shared: unknown): Promise<TaskRunner<unknown>>;
};
await claimAndRun(await createRunner(shared), count, control, (message) => parentPort?.postMessage(message));
