import { audienceHeaders } from './api.mjs';
import { element } from './dom.mjs';
import { showProgress } from './files.mjs';

/** A customer's photo, and the button that sets it. */
export function photoControls(id, name, hasPhoto) {
  const path = `/api/customers/${id}/photo`;
  const picture = element('span', '');
  const button = element('button', 'plain', 'Add');
  const input = Object.assign(element('input', ''), { type: 'file', accept: '.png,.jpg,.jpeg,.webp', hidden: true });

  function show() {
    // The browser would otherwise show the photo that it has, after another was sent.
    const src = `${path}?at=${Date.now()}`;
    picture.replaceChildren(Object.assign(element('img', ''), { src, alt: `Photo of ${name}` }));
    button.textContent = 'Change';
  }

  async function send(file) {
    const body = new FormData();
    body.set('photo', file);
    const response = await fetch(path, { method: 'PUT', headers: audienceHeaders(), body });
    if (!response.ok) throw new Error((await response.json()).message);
    show();
    showProgress(`Saved ${file.name}`, undefined, 'done');
  }

  button.onclick = () => input.click();
  input.onchange = () => {
    const [file] = input.files;
    input.value = '';
    if (file) send(file).catch((error) => showProgress(error.message, undefined, 'error'));
  };
  if (hasPhoto) show();
  return [picture, button, input];
}
