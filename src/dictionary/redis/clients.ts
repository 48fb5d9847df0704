import { DefinitionError } from '../../base/options';

/** An ioredis or node-redis client, single or cluster. Described loosely, so that neither package is needed to compile. */
export interface RedisClient {
  get(...args: never[]): unknown;
  set(...args: never[]): unknown;
  publish(...args: never[]): unknown;
  duplicate(...args: never[]): unknown;
}

/** A connection of our own that never reconnects by itself, so that no gap in it can go unseen. It keeps no process alive. */
export interface Subscriber {
  subscribe(channel: string, onMessage: (text: string) => void, onEnd: (cause: unknown) => void): Promise<void>;
  ping(): Promise<unknown>;
  destroy(): void;
}

export interface Driver {
  get(key: string): Promise<string | null>;
  set(key: string, value: string, ttlMs: number): Promise<unknown>;
  publish(channel: string, message: string): Promise<unknown>;
  /** In a cluster a message reaches every node, so any one will do. Each attempt takes the next. */
  subscriber(attempt: number): Promise<Subscriber>;
}

interface Common {
  get(key: string): Promise<string | null>;
  publish(channel: string, message: string): Promise<unknown>;
  ping(): Promise<unknown>;
  connect(): Promise<unknown>;
  on(event: string, listener: (...args: never[]) => void): unknown;
}

interface IoRedis extends Common {
  status: string;
  stream: { unref(): void };
  set(key: string, value: string, unit: 'PX', ttlMs: number): Promise<unknown>;
  duplicate(options: object): IoRedis;
  subscribe(channel: string): Promise<unknown>;
  disconnect(): void;
  nodes?(role: 'master'): IoRedis[];
}

interface NodeRedis extends Common {
  isOpen: boolean;
  unref(): void;
  options?: { socket?: object };
  pSetEx(key: string, ttlMs: number, value: string): Promise<unknown>;
  duplicate(options: object): NodeRedis;
  subscribe(channel: string, listener: (text: string) => void): Promise<unknown>;
  destroy?(): void;
  disconnect(): Promise<unknown>;
  masters?: unknown[];
  nodeClient(node: unknown): Promise<NodeRedis>;
}

export function driverFor(client: RedisClient): Driver {
  const members = (client ?? {}) as unknown as Record<string, unknown>;
  if (typeof members.pSetEx === 'function') return nodeRedisDriver(client as unknown as NodeRedis);
  if (typeof members.psetex === 'function') return ioRedisDriver(client as unknown as IoRedis);
  throw new DefinitionError('pass an ioredis or node-redis client');
}

function pick<T>(nodes: readonly T[], attempt: number): T {
  if (nodes.length === 0) throw new Error('The Redis cluster has no known node');
  return nodes[attempt % nodes.length] as T;
}

function watch(connection: Common, onEnd: (cause: unknown) => void): void {
  connection.on('error', onEnd);
  connection.on('end', () => onEnd(new Error('The connection to Redis was closed')));
}

function ioRedisDriver(client: IoRedis): Driver {
  return {
    get: (key) => client.get(key),
    set: (key, value, ttlMs) => client.set(key, value, 'PX', ttlMs),
    publish: (channel, message) => client.publish(channel, message),
    async subscriber(attempt) {
      // A cluster knows its nodes once it has answered something.
      if (client.nodes && client.status !== 'ready') await client.ping();
      const model = client.nodes ? pick(client.nodes('master'), attempt) : client;
      const connection = model.duplicate({
        lazyConnect: true,
        retryStrategy: null,
        enableOfflineQueue: true,
        disconnectTimeout: 0,
      });
      return {
        async subscribe(channel, onMessage, onEnd) {
          watch(connection, onEnd);
          connection.on('message', (_: string, text: string) => onMessage(text));
          connection.on('connect', () => connection.stream.unref());
          await connection.connect();
          await connection.subscribe(channel);
        },
        ping: () => connection.ping(),
        destroy: () => connection.disconnect(),
      };
    },
  };
}

function nodeRedisDriver(client: NodeRedis): Driver {
  return {
    get: (key) => client.get(key),
    set: (key, value, ttlMs) => client.pSetEx(key, ttlMs, value),
    publish: (channel, message) => client.publish(channel, message),
    async subscriber(attempt) {
      const model = client.masters ? await client.nodeClient(pick(client.masters, attempt)) : client;
      const connection = model.duplicate({ socket: { ...model.options?.socket, reconnectStrategy: false } });
      let isDestroyed = false;
      function destroy(): void {
        isDestroyed = true;
        if (!connection.isOpen) return;
        if (connection.destroy) connection.destroy();
        else connection.disconnect().catch(() => {});
      }
      return {
        async subscribe(channel, onMessage, onEnd) {
          watch(connection, onEnd);
          connection.unref();
          await connection.connect();
          if (isDestroyed) return destroy();
          await connection.subscribe(channel, (text) => onMessage(text));
        },
        ping: () => connection.ping(),
        destroy,
      };
    },
  };
}
