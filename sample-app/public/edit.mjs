import { call, load } from './api.mjs';
import { fillSelect, showOutcome } from './dom.mjs';

/** Opens the edit form of one order. It sends a PATCH with the fields that were changed, and then calls `onSaved`. */
export async function editOrder(id, dictionaries, { on, onSaved }) {
  const path = `/api/orders/${id}`;
  const order = await load(path, { show: true });
  const dialog = document.getElementById('editor').content.firstElementChild.cloneNode(true);
  const form = dialog.querySelector('form');
  dialog.querySelector('h2').textContent = `Order ${id}`;
  for (const select of form.querySelectorAll('select')) {
    const isOffered = ({ code, disabled }) => !disabled || code === String(order[select.name]);
    fillSelect(select, dictionaries[select.dataset.dictionary].filter(isOffered));
  }
  const shown = (name) => String(order[name] ?? '');
  for (const field of form.querySelectorAll('[name]')) field.value = shown(field.name);

  on(form, 'submit', async () => {
    const changed = [...new FormData(form)].filter(([name, value]) => value !== shown(name));
    const body = Object.fromEntries(changed.map(([name, value]) => [name, value.trim() || null]));
    const answer = await call('PATCH', path, { body, show: true });
    showOutcome(form, answer, 'Saved');
    if (!answer.success) return;
    dialog.close();
    await onSaved();
  });
  on(form.querySelector('[type=button]'), 'click', () => dialog.close());
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
