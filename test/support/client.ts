import { once } from 'node:events';
import { request } from 'node:http';

/** Unlike fetch, it sends paths, headers and bytes exactly as they are given. */
export function clientOf(port) {
  async function send(method, path, body = undefined, headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    const all = Object.entries({ ...(body !== undefined && { 'content-type': 'application/json' }), ...headers });
    const req = request({
      host: '127.0.0.1',
      port,
      method,
      path,
      headers: Object.fromEntries(all.filter(([, value]) => value)),
    });
    req.end(isRaw ? body : JSON.stringify(body));
    const [res] = await once(req, 'response');
    req.on('error', () => {});
    const bytes = Buffer.concat(await res.toArray());
    const text = bytes.toString();
    const json =
      text && /[/+]json/.test(res.headers['content-type']) && !res.headers['content-encoding']
        ? JSON.parse(text)
        : undefined;
    const issues = json?.errors?.map?.(({ path, code }) => `${path} ${code}`.trim());
    return { status: res.statusCode, headers: res.headers, bytes, text, json, data: json?.data, issues };
  }
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    send,
    get: (path, headers = {}) => send('GET', path, undefined, headers),
    post: (path, body = undefined, headers = {}) => send('POST', path, body, headers),
  };
}
