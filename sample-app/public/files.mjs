import { audienceHeaders } from './api.mjs';

const byId = (id) => document.getElementById(id);

/** Shows a transfer's state. With `share` null, the bar shows that its end is not known; with none, there is no bar. */
export function showProgress(text, share, className = '') {
  const bar = byId('progress');
  bar.hidden = share === undefined;
  if (typeof share === 'number') bar.value = share;
  else bar.removeAttribute('value');
  Object.assign(byId('transfer'), { textContent: text, className });
}

export function save(blob, name) {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Saves a file only when all of it has arrived. */
export async function download(path) {
  showProgress('Preparing…', null);
  try {
    const response = await fetch(path, { headers: audienceHeaders() });
    if (!response.ok) throw new Error((await response.json()).message);
    let size = 0;
    const counting = new TransformStream({
      transform(chunk, controller) {
        size += chunk.length;
        showProgress(`${Math.ceil(size / 1024)} KB received…`, null);
        controller.enqueue(chunk);
      },
    });
    const file = await new Response(response.body.pipeThrough(counting)).blob();
    const name = decodeURIComponent(/(?:UTF-8''|")([^"']+)"?$/.exec(response.headers.get('Content-Disposition'))[1]);
    save(file, name);
    showProgress(`Saved ${name}`, undefined, 'done');
  } catch (error) {
    showProgress(`Nothing was saved: ${error.message}`, undefined, 'error');
  }
}

/** fetch does not tell how far an upload has come. */
export function post(path, file) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open('POST', path);
    request.responseType = 'json';
    for (const header of Object.entries({ ...audienceHeaders(), 'Content-Type': 'application/octet-stream' }))
      request.setRequestHeader(...header);
    request.upload.onprogress = ({ loaded, total }) =>
      loaded < total ? showProgress('Sending…', loaded / total) : showProgress('Checking…', null);
    request.onloadend = () => resolve(request.response ?? { message: 'The server could not be reached' });
    request.send(file);
  });
}
