// Data reaches the page only through `append` and `new Option`, which never read it as markup.

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** Replaces a drop-down's entries, and keeps the choice if it is still there. */
export function fillSelect(select, entries) {
  const chosen = select.value || select.dataset.initial;
  select.replaceChildren(...entries.map(({ code, label }) => new Option(label, code, false, String(code) === chosen)));
}

/** Shows each issue beside the field whose name is its path, and anything else beside the button. */
export function showOutcome(form, { success, message, errors = [] }, done) {
  for (const note of form.querySelectorAll('small')) note.remove();
  for (const field of form.elements) field.removeAttribute('aria-invalid');
  const placed = errors.filter(({ path }) => form.elements.namedItem(path));
  for (const issue of placed) {
    const field = form.elements.namedItem(issue.path);
    field.setAttribute('aria-invalid', 'true');
    field.after(element('small', 'error', issue.message));
  }
  const output = form.querySelector('output');
  output.className = success ? 'done' : 'error';
  output.textContent = success ? done : errors.length > 0 && placed.length === errors.length ? '' : message;
}
