const byId = (id) => document.getElementById(id);

export const audienceHeaders = () => ({ 'Accept-Language': byId('language').value, 'X-Time-Zone': byId('zone').value });

/** Calls the API in the chosen language and zone. With `show`, the exchange appears in the side panel. */
export async function call(method, path, { body, show = false } = {}) {
  const headers = audienceHeaders();
  if (body) headers['Content-Type'] = 'application/json';
  const sent = body && JSON.stringify(body, null, 2);
  const response = await fetch(path, { method, headers, body: sent });
  const text = await response.text();
  const answer = text ? JSON.parse(text) : { success: response.ok };

  if (show) {
    const headerLines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    byId('request').textContent = [`${method} ${path}`, ...headerLines, ...(sent ? ['', sent] : [])].join('\n');
    byId('response').textContent =
      `${response.status} ${response.statusText}\n\n${text && JSON.stringify(answer, null, 2)}`;
  }
  return answer;
}

/** The data of a GET, or an exception with the server's message. */
export async function load(path, options) {
  const { success, message, data } = await call('GET', path, options);
  if (!success) throw new Error(message);
  return data;
}
