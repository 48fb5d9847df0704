import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { clientOf } from '../../support/client';
import { start } from '../../support/processes';
import { compile, createProject } from './project';

const HEADERS = [
  'content-type',
  'content-disposition',
  'location',
  'set-cookie',
  'cache-control',
  'access-control-allow-origin',
];

async function encode({ body, form, upload }) {
  if (!form && !upload) return { content: body };
  const data = form ? new URLSearchParams() : new FormData();
  for (const [key, value] of form ?? upload) data.append(key, value);
  const encoded = new Response(data);
  return { content: Buffer.from(await encoded.arrayBuffer()), type: encoded.headers.get('content-type') };
}

/** The lines of server-sent events, with their JSON parsed. Any other text is left as it is. */
function eventsOf(text, headers) {
  if (!/event-stream/.test(headers['content-type'])) return text;
  return text.split('\n').map((line) => (line.startsWith('data: {') ? JSON.parse(line.slice(6)) : line));
}

async function answerOf(ports, request) {
  const { app = 'whitelist', method, path } = request;
  const { content, type } = await encode(request);
  const sent = { origin: 'https://shop.example.com', ...(type && { 'content-type': type }), ...request.headers };
  const { status, headers, json, text } = await clientOf(ports[app]).send(method, `/api${path}`, content, sent);
  return {
    status,
    ...Object.fromEntries(HEADERS.map((name) => [name, headers[name]])),
    body: json ?? eventsOf(text, headers),
    text,
  };
}

/** Compiles the app, and starts it with stock NestJS and with the module. `ask` sends one request to both. */
export async function startPair(major, format) {
  const { folder, remove } = createProject(major, format);
  await compile(folder, 'test/stack/nest/app');
  cpSync('test/stack/nest/app/views', join(folder, 'views'), { recursive: true });
  const servers = await Promise.all(
    ['stock', 'ours'].map((name) => start(process.execPath, [`build/${name}.js`], /Ports (.+)\n/, { cwd: folder })),
  );
  const ports = servers.map(({ match }) => JSON.parse(match[1]));
  return {
    async ask(request) {
      const [stock, ours] = await Promise.all(ports.map((each) => answerOf(each, request)));
      return { stock, ours };
    },
    async stop() {
      await Promise.all(servers.map((server) => server.stop()));
      remove();
    },
  };
}
