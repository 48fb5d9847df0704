import { DefinitionError } from '../../base/options';

/**
 * An ioredis or node-redis client, as `redisCache` takes it. The type is loose, so that your code compiles with only
 * one of the two packages installed.
 */
export interface RedisClient {
  /** The client's `GET` command. */
  get(...args: never[]): unknown;
  /** The client's `SET` command. */
  set(...args: never[]): unknown;
  /** The client's `PUBLISH` command, which announces invalidations. */
  publish(...args: never[]): unknown;
  /** Makes a second connection, on which the dictionary listens for invalidations. */
  duplicate(...args: never[]): unknown;
}

/** node-redis's pool and sentinel have no `duplicate`. */
export type AnyRedisClient = RedisClient | Omit<RedisClient, 'duplicate'>;

/** A connection of our own that never reconnects by itself, so that no gap in it can go unseen. It keeps no process alive. */
export interface Subscriber {
  subscribe(channel: string, onMessage: (text: string) => void, onEnd: (cause: unknown) => void): Promise<void>;
  ping(): Promise<unknown>;
  destroy(): void;
}

export interface Driver {
  get(key: string): Promise<string | null>;
  set(key: string, value: string, ttlMs: number): Promise<unknown>;
  delete(key: string): Promise<unknown>;
  publish(channel: string, message: string): Promise<unknown>;
  /** In a cluster a message reaches every node, so any one will do. Each attempt takes the next. */
  subscriber(attempt: number): Promise<Subscriber>;
}

interface Common {
  get(key: string): Promise<string | null>;
  del(key: string): Promise<unknown>;
  publish(channel: string, message: string): Promise<unknown>;
  ping(): Promise<unknown>;
  connect(): Promise<unknown>;
  on(event: string, listener: (...args: never[]) => void): unknown;
}

interface IoRedis extends Common {
  status: string;
  stream: { unref(): void };
  options: { scaleReads?: unknown };
  eval(script: string, count: 1, key: string): Promise<string | null>;
  set(key: string, value: string, unit: 'PX', ttlMs: number): Promise<unknown>;
  duplicate(options: object): IoRedis;
  subscribe(channel: string): Promise<unknown>;
  disconnect(): void;
  nodes?(role: 'master'): IoRedis[];
}

interface NodeRedis extends Common {
  isOpen: boolean;
  unref(): void;
  options?: { socket?: object; legacyMode?: boolean };
  /** In version 4's `legacyMode`, the commands that return promises. */
  v4: NodeRedis;
  eval(script: string, options: { keys: string[] }): Promise<string | null>;
  pSetEx(key: string, ttlMs: number, value: string): Promise<unknown>;
  duplicate(options: object): NodeRedis;
  subscribe(channel: string, listener: (text: string) => void): Promise<unknown>;
  destroy?(): void;
  disconnect(): Promise<unknown>;
  masters?: unknown[];
  replicas?: unknown[];
  nodeClient(node: unknown): Promise<NodeRedis>;
  /** Of a pool. */
  execute?<T>(use: (client: NodeRedis) => T): Promise<T>;
  /** Of a sentinel. */
  getReplicaNodes?(): Map<unknown, unknown>;
  _execute<T>(isReadonly: false, use: (client: NodeRedis) => T): Promise<T>;
}

export function driverFor(client: AnyRedisClient): Driver {
  const members = (client ?? {}) as unknown as Record<string, unknown>;
  const isNodeRedis = typeof members.pSetEx === 'function';
  if (isNodeRedis && typeof members.connect !== 'function')
    throw new DefinitionError('what client.legacy() gives cannot subscribe; pass the client itself');
  if (isNodeRedis) return nodeRedisDriver(client as unknown as NodeRedis);
  if (typeof members.psetex === 'function') return ioRedisDriver(client as unknown as IoRedis);
  throw new DefinitionError('pass an ioredis or node-redis client');
}

function pick<T>(nodes: readonly T[], attempt: number): T {
  if (nodes.length === 0) throw new Error('The Redis cluster has no known node');
  return nodes[attempt % nodes.length] as T;
}

/** A client sends a script to a primary. A replica may lag, and would then vouch for what was invalidated. */
const GET = "return redis.call('GET', KEYS[1])";

function fromPrimary(byScript: Promise<string | null>, plainly: () => Promise<string | null>): Promise<string | null> {
  return byScript.catch((error) => (/NOPERM|unknown command/.test(String(error)) ? plainly() : Promise.reject(error)));
}

function watch(connection: Common, onEnd: (cause: unknown) => void): void {
  connection.on('error', onEnd);
  connection.on('end', () => onEnd(new Error('The connection to Redis was closed')));
}

function ioRedisDriver(client: IoRedis): Driver {
  const readsReplicas = client.nodes && client.options.scaleReads !== 'master';
  return {
    get: (key) => (readsReplicas ? fromPrimary(client.eval(GET, 1, key), () => client.get(key)) : client.get(key)),
    set: (key, value, ttlMs) => client.set(key, value, 'PX', ttlMs),
    delete: (key) => client.del(key),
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
  const commands = client.options?.legacyMode ? client.v4 : client;
  const readsReplicas = () => Boolean(client.replicas?.length ?? client.getReplicaNodes?.().size);
  const copyOf = (model: NodeRedis) =>
    model.duplicate({ legacyMode: false, socket: { ...model.options?.socket, reconnectStrategy: false } });

  async function newConnection(attempt: number): Promise<NodeRedis> {
    if (client.masters) return copyOf(await client.nodeClient(pick(client.masters, attempt)));
    if (client.getReplicaNodes) return client._execute(false, copyOf);
    return client.execute ? client.execute(copyOf) : copyOf(client);
  }

  return {
    get: (key) =>
      readsReplicas() ? fromPrimary(client.eval(GET, { keys: [key] }), () => client.get(key)) : commands.get(key),
    set: (key, value, ttlMs) => commands.pSetEx(key, ttlMs, value),
    delete: (key) => commands.del(key),
    publish: (channel, message) => commands.publish(channel, message),
    async subscriber(attempt) {
      const connection = await newConnection(attempt);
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
