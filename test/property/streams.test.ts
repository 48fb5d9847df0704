import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { ApiError, AsInt, ndjson, pageOf, reply, route, signalOf, sse } from 'express-advice';
import { csv, xlsx } from 'express-advice/sheets';
import { describe, expect, test } from 'vitest';
import { onBothVersions } from '../support/http';
import { until } from '../support/processes';
import { cellsOf } from '../support/sheets';
import { BYTE_SOURCES, Resource, ROW_SOURCES } from '../support/sources';

// Every kind of source, in every format, given in both ways, meets every way in which a request can end.

class Row {
  @AsInt() id;
}
const formats = [ndjson(), csv(), xlsx(), sse()];
const MANY = 600;

const COUNT_ROWS = {
  json: ({ text }) => JSON.parse(text).data.length,
  ndjson: ({ text }) => text.match(/^\{"id":\d+\}$/gm).length,
  csv: ({ text }) => text.match(/^\d+\r$/gm).length,
  xlsx: ({ bytes }) => cellsOf(bytes).length - 1,
  sse: ({ text }) => text.match(/^data: \{"id":\d+\}$/gm).length,
  bytes: ({ text }) => text.length,
};

const closing = (res) => (res.destroyed ? undefined : once(res, 'close'));

/** A client that leaves when `isTime` says so. */
const leaving =
  (isTime) =>
  async ({ url, path, seen }) => {
    const client = request(url + path).on('error', () => {});
    client.on('response', (response) => Object.assign(seen, { response: response.on('error', () => {}) })).end();
    await until(() => isTime(seen));
    client.destroy();
    return 'left';
  };

/**
 * `source` is how many pieces there are and what follows. `before` runs in the handler, and `after` once the source is
 * given. `gets` is a status, 'whole', 'cut' or 'left', and `eventsGet` what an event stream gets instead.
 */
const ENDINGS = {
  'it is read to its end': { gets: 'whole' },
  'the headers were flushed': { before: (_req, res) => res.flushHeaders(), gets: 'whole' },
  'it fails at once': { source: [0, 'fails'], gets: 500, reports: 1 },
  'it fails on the way': { source: [MANY, 'fails'], gets: 'cut', reports: 1 },
  'a row cannot be written': { badAt: 550, source: [MANY * 2, 'waits'], gets: 'cut', reports: 1, only: 'rows' },
  'the client leaves before it is given': {
    before: (_req, res) => closing(res),
    client: leaving(({ res }) => res),
    gets: 'left',
    isUnread: true,
  },
  'the client leaves before the first piece': {
    source: [0, 'waits'],
    client: leaving(({ resource }) => resource.reads > 0),
    gets: 'left',
  },
  'the client leaves on the way': {
    source: [MANY, 'waits'],
    client: leaving(({ response }) => response),
    gets: 'left',
  },
  'the app ends the response on the way': {
    source: [MANY, 'waits'],
    onTheWay: (res) => res.end(),
    gets: 'cut',
    reports: 1,
    eventsGet: 200,
  },
  'a timeout ends the response on the way': {
    source: [MANY, 'waits'],
    onTheWay: (res) => res.status(503).end(),
    gets: 'cut',
    reports: 1,
    eventsGet: 200,
  },
  'the handler calls res.end() straight after res.json': { straightAfter: (res) => res.end(), gets: 'whole' },
  'it waits behind another request, and the connection is cut': {
    source: [1, 'waits'],
    async client({ port, path, seen }) {
      const socket = connect(port, '127.0.0.1');
      socket.write(['/never', path].map((each) => `GET ${each} HTTP/1.1\r\nHost: a\r\n\r\n`).join(''));
      await until(() => seen.resource.reads > 0);
      socket.destroy();
      return 'left';
    },
    gets: 'left',
  },
  'the request is a HEAD': { source: [MANY, 'waits'], method: 'HEAD', gets: 200 },
  'the handler sets 204': { before: (_req, res) => void res.status(204), gets: 204, isUnread: true },
  'the handler sets 304': { before: (_req, res) => void res.status(304), gets: 304, isUnread: true },
  "the handler's ETag matches": {
    before: (_req, res) => void res.set('ETag', '"7"'),
    headers: { 'if-none-match': '"7"' },
    gets: 304,
    isUnread: true,
  },
  'a timeout has answered': { before: (_req, res) => closing(res.sendStatus(503)), gets: 503, isUnread: true },
  'an error comes before the first piece': {
    source: [0, 'waits'],
    after: (_res, next) => next(new ApiError(504, 'Too slow')),
    gets: 504,
    only: 'waiting',
  },
  'a timeout answers before the first piece': {
    source: [0, 'waits'],
    after: (res) => res.status(503).json('Too slow'),
    gets: 503,
    only: 'waiting',
  },
  'the handler has passed the request on': {
    before: (_req, _res, next) => next(new ApiError(403, 'No')),
    gets: 403,
    isUnread: true,
  },
  'it lies in a page': {
    contract: { returns: pageOf(Row), formats: [] },
    wrap: (rows) => reply({ total: 1, rows }),
    gets: 500,
    reports: 1,
    isUnread: true,
    only: 'rows',
  },
  'it lies in an object where a list is declared': {
    wrap: (rows) => ({ found: { rows } }),
    gets: 500,
    reports: 1,
    isUnread: true,
    only: 'rows',
  },
  ...Object.fromEntries(
    ['beforeBodyWrite', 'beforeSend'].flatMap((name) =>
      Object.entries({
        'sets 304': [304, (res) => void res.status(304)],
        throws: [403, () => Promise.reject(new ApiError(403, 'No'))],
        answers: [402, (res) => void res.sendStatus(402)],
        'replaces it': [200, () => []],
      }).map(([what, [gets, hook]]: [string, [number, (res) => unknown]]) => [
        `${name} ${what}`,
        { contract: { use: [{ [name]: (_, { res }) => hook(res) }] }, gets, isUnread: true, only: 'rows' },
      ]),
    ),
  ),
};

onBothVersions('a stream', ({ serve }) => {
  async function run(make, format, isReturned, ending) {
    const { source: [count, after] = [MANY, 'ends'], method = 'GET' } = ending;
    const isBytes = format === 'bytes';
    const pieceAt = (id) => (isBytes ? Buffer.from('x') : { id: id === ending.badAt ? 'no id' : id });
    const seen = { resource: new Resource(pieceAt, count, after), res: undefined, isGiven: false };

    async function handler(req, res, next) {
      seen.res = res;
      await ending.before?.(req, res, next);
      const source = make(seen.resource, () => signalOf(req));
      const given = ending.wrap?.(source) ?? source;
      seen.isGiven = true;
      if (ending.after) void until(() => seen.resource.reads > 0).then(() => ending.after(res, next));
      if (ending.onTheWay) void until(() => res.socket.bytesWritten > 0).then(() => ending.onTheWay(res));
      if (isReturned) return given;
      res.json(given);
      ending.straightAfter?.(res);
    }
    const contract = { ...(!isBytes && { returns: [Row], formats }), ...ending.contract };
    const client = await serve({ onWarning() {} }, (app) =>
      app.get('/never', () => {}).get('/', route(contract, handler)),
    );

    const path = `/?format=${format}`;
    const ask = () =>
      client.send(method, path, undefined, ending.headers).then(
        (answer) => (ending.gets === 'whole' && COUNT_ROWS[format](answer) === count ? 'whole' : answer.status),
        (error) => (/aborted|ECONNRESET|hang up/.test(error.message) ? 'cut' : error),
      );
    const gets = await (ending.client?.({ ...client, path, seen }) ?? ask());
    const { resource } = seen;
    // What is still open by then is counted below.
    await until(() => seen.isGiven && resource.closed >= resource.opened).catch(() => {});
    // One more request lets a second closing, or a late report, show.
    await client.get('/nowhere');
    return {
      gets,
      leftOpen: Math.max(0, resource.opened - resource.closed),
      closedAgain: Math.max(0, resource.closed - resource.opened),
      reports: client.reported.length,
      isRead: resource.reads > 0,
    };
  }

  describe.each(Object.entries({ ...ROW_SOURCES, ...BYTE_SOURCES }))('%s', (kind, make) => {
    const isBytes = kind in BYTE_SOURCES;
    const fits = ({ only }) => (only === 'rows' ? !isBytes : only !== 'waiting' || kind !== 'a generator');
    const ways = isBytes
      ? [['bytes', true]]
      : ['json', ...formats.map(({ name }) => name)].flatMap((format) => [true, false].map((way) => [format, way]));

    test.for(Object.entries(ENDINGS).filter(([, ending]) => fits(ending)))(
      'is closed once if %s',
      async ([, ending]) => {
        await Promise.all(
          ways.map(async ([format, isReturned]) => {
            // The headers of an event stream have left by then.
            const isOpen = format === 'sse' && ending.only === 'waiting';
            if (isOpen && ending.gets === 503) return;
            const { gets, reports = 0 } = format === 'sse' && ending.eventsGet ? { gets: ending.eventsGet } : ending;
            expect({ format, isReturned, ...(await run(make, format, isReturned, ending)) }).toEqual({
              format,
              isReturned,
              gets: isOpen ? 'cut' : gets,
              leftOpen: 0,
              closedAgain: 0,
              reports: isOpen ? 1 : reports,
              isRead: !ending.isUnread,
            });
          }),
        );
      },
    );
  });
});
