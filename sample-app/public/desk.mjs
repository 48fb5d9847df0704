import { call, load } from './api.mjs';
import { showCustomers, uploadCustomers } from './customers.mjs';
import { element, fillSelect, showOutcome } from './dom.mjs';
import { editOrder } from './edit.mjs';
import { download } from './files.mjs';

const PAGE_SIZE = 7;

const byId = (id) => document.getElementById(id);
const orderForm = byId('order');
const entryForm = byId('entry');
let page = 1;
let sort = '';
let dictionaries = {};
let latestTable = 0;
let latestLists = 0;

function search() {
  const status = byId('filter').value;
  return { ...(status && { status }), ...(sort && { sort }) };
}

async function showOrders({ show = true } = {}) {
  const turn = ++latestTable;
  const query = new URLSearchParams({ page, size: PAGE_SIZE, ...search() });
  const { total, rows } = await load(`/api/orders?${query}`, { show });
  // An answer that a later switch has overtaken.
  if (turn !== latestTable) return;

  byId('orders').replaceChildren(...rows.map(rowOf));
  const skipped = (page - 1) * PAGE_SIZE;
  byId('range').textContent = total === 0 ? 'No orders' : `${skipped + 1}–${skipped + rows.length} of ${total}`;
  byId('previous').disabled = page === 1;
  byId('next').disabled = skipped + rows.length >= total;
}

function rowOf(order) {
  const labelOf = (field) => order[`${field}Name`] ?? String(order[field]);
  const badge = element('span', 'badge', labelOf('status'));
  badge.style.color = order.statusColor ?? '';
  const opener = element('button', 'plain', order.id);
  opener.title = 'Edit';
  on(opener, 'click', () => editOrder(order.id, dictionaries, { on, onSaved: () => showOrders({ show: false }) }));
  return element(
    'tr',
    '',
    element('td', 'digits', opener),
    element('td', '', order.customerName ?? order.customerId),
    element('td', '', badge),
    element('td', '', labelOf('priority')),
    element('td', '', labelOf('country')),
    element('td', 'digits', order.dueAt),
    element('td', 'digits amount', `${order.total} ${order.currency}`),
  );
}

async function showLists() {
  const turn = ++latestLists;
  const types = [...entryForm.elements.type.options].map((option) => option.value);
  const [customers, ...lists] = await Promise.all([
    load('/api/customers?size=100'),
    ...types.map((type) => load(`/api/dictionaries/${type}`)),
  ]);
  if (turn !== latestLists) return;

  dictionaries = Object.fromEntries(types.map((type, index) => [type, lists[index]]));
  const { compare } = new Intl.Collator(byId('language').value);
  for (const select of document.querySelectorAll('[data-dictionary]')) {
    const offered = dictionaries[select.dataset.dictionary].filter((entry) => !entry.disabled);
    fillSelect(select, offered.length > 10 ? offered.sort((a, b) => compare(a.label, b.label)) : offered);
  }
  fillSelect(
    orderForm.elements.customerId,
    customers.rows.map(({ id, name }) => ({ code: id, label: name })),
  );
  fillSelect(byId('filter'), [{ code: '', label: 'Any status' }, ...dictionaries.orderStatus]);
  showEntry();
}

function showEntry() {
  const { type, code, label, disabled } = entryForm.elements;
  const entries = dictionaries[type.value];
  fillSelect(
    code,
    entries.map((entry) => ({ code: entry.code, label: entry.code })),
  );
  const entry = entries.find((each) => String(each.code) === code.value);
  label.value = entry.label;
  disabled.checked = Boolean(entry.disabled);
}

async function createOrder() {
  const typed = Object.fromEntries(new FormData(orderForm));
  const { customerId, country, currency, priority, dueAt } = typed;
  const item = { product: typed['items[0].product'], qty: typed['items[0].qty'], price: typed['items[0].price'] };
  const answer = await call('POST', '/api/orders', {
    body: { customerId, country, currency, priority, dueAt, items: [item] },
    show: true,
  });
  showOutcome(orderForm, answer, `Created order ${answer.data?.id}`);
  if (!answer.success) return;
  page = 1;
  await showOrders({ show: false });
}

async function saveEntry() {
  const { type, code, label, disabled } = entryForm.elements;
  const path = `/api/dictionaries/${type.value}/${encodeURIComponent(code.value)}`;
  const answer = await call('PUT', path, { body: { label: label.value, disabled: disabled.checked }, show: true });
  showOutcome(entryForm, answer, 'Saved');
  if (answer.success) await Promise.all([showOrders({ show: false }), showCustomers(), showLists()]);
}

function turnTo(number) {
  page = number;
  return showOrders();
}

function sortBy(header) {
  const isAscending = header.ariaSort !== 'ascending';
  for (const other of document.querySelectorAll('[aria-sort]')) other.ariaSort = null;
  header.ariaSort = isAscending ? 'ascending' : 'descending';
  sort = `${header.dataset.sort},${isAscending ? 'asc' : 'desc'}`;
  return turnTo(1);
}

async function attempt(action) {
  byId('trouble').textContent = '';
  try {
    await action();
  } catch (error) {
    byId('trouble').textContent = `The server could not answer: ${error.message}`;
  }
}

function on(target, type, action) {
  target.addEventListener(type, (event) => {
    event.preventDefault();
    attempt(action);
  });
}

const showAll = () => Promise.all([showOrders(), showCustomers(), showLists()]);

on(byId('language'), 'change', showAll);
on(byId('zone'), 'change', showOrders);
on(byId('filter'), 'change', () => turnTo(1));
on(byId('previous'), 'click', () => turnTo(Math.max(1, page - 1)));
on(byId('next'), 'click', () => turnTo(page + 1));
for (const header of document.querySelectorAll('[data-sort]')) on(header, 'click', () => sortBy(header));
on(byId('export'), 'click', () => download(`/api/orders/export?${new URLSearchParams(search())}`));
on(byId('template'), 'click', () => download('/api/customers/template'));
on(byId('full-template'), 'click', () => download('/api/customers/upload/template'));
on(byId('import'), 'click', () => byId('file').click());
on(byId('file'), 'change', async () => {
  const [file] = byId('file').files;
  // So that the same file can be chosen again once it is mended.
  byId('file').value = '';
  if (!file) return;
  await uploadCustomers(file);
  await Promise.all([showCustomers(), showLists()]);
});
on(orderForm, 'submit', createOrder);
on(entryForm, 'submit', saveEntry);
on(entryForm.elements.type, 'change', showEntry);
on(entryForm.elements.code, 'change', showEntry);
attempt(showAll);
