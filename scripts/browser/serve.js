import { context } from 'esbuild';

/** Serves a folder on loopback, on the given port or else on a free one. */
export async function serveFolder(servedir, port) {
  const server = await context({ logLevel: 'silent' });
  try {
    const listening = await server.serve({ servedir, host: '127.0.0.1', port });
    return { url: `http://127.0.0.1:${listening.port}/`, close: () => server.dispose() };
  } catch (error) {
    await server.dispose();
    throw error;
  }
}
