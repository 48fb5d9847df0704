import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';

const quiet = (client) => client.on('error', () => {});

/** Each connects with the client's own defaults, and gives the client and the function that closes it. */
export const CLIENTS = {
  async ioredis({ url }) {
    const client = quiet(new Redis(url));
    await client.ping();
    return { client, close: () => client.disconnect() };
  },
  async 'node-redis'({ url }) {
    const client = await quiet(createClient({ url })).connect();
    return { client, close: () => client.destroy() };
  },
};

export const CLUSTER_CLIENTS = {
  async ioredis({ port }) {
    const client = quiet(new Cluster([{ host: '127.0.0.1', port }]));
    await client.ping();
    await Promise.all(client.nodes('master').map((node) => node.ping()));
    return { client, close: () => client.disconnect() };
  },
  async 'node-redis'({ url }) {
    const client = quiet(createCluster({ rootNodes: [{ url }] }));
    await client.connect();
    return { client, close: () => client.destroy() };
  },
};
