import { load } from './api.mjs';
import { element } from './dom.mjs';
import { post, save, showProgress } from './files.mjs';
import { photoControls } from './photos.mjs';

const byId = (id) => document.getElementById(id);
const cell = (text, className = '') => element('td', className, text ?? '');
let latestTable = 0;

export async function showCustomers() {
  const turn = ++latestTable;
  const { total, rows } = await load('/api/customers?size=6&sort=id,desc');
  if (turn !== latestTable) return;

  const rowOf = ({ id, name, email, countryName, since, creditLimit, hasPhoto }) =>
    element(
      'tr',
      '',
      cell(name),
      cell(email),
      cell(countryName),
      cell(since, 'digits'),
      cell(creditLimit, 'digits amount'),
      element('td', 'photo', ...photoControls(id, name, hasPhoto)),
    );
  byId('customers').replaceChildren(...rows.map(rowOf));
  byId('newest').textContent = `Newest ${rows.length} of ${total}`;
}

export async function uploadCustomers(file) {
  showReport({});
  showProgress('Sending…', 0);
  const region = byId('region').value;
  const { success, message, data, errors } = await post(`/api/customers/upload${region && `?region=${region}`}`, file);
  showReport(success ? data : { issues: errors?.filter(({ row }) => row) });
  // A fault late in a file leaves the rows before it stored, so this does not say that nothing was imported.
  if (!success) showProgress(`The import stopped. ${message}`, undefined, 'error');
  else if (data.rejected === 0) showProgress(`Imported: ${data.accepted}`, undefined, 'done');
  else showProgress(`Imported: ${data.accepted}. Rejected: ${data.rejected}`, undefined, 'error');
}

function showReport({ rejected = 0, issues = [], ignoredColumns = [], rejectedFile }) {
  const rowOf = (issue) => element('tr', '', cell(issue.cell ?? issue.row), cell(issue.column), cell(issue.message));
  byId('refused').tBodies[0].replaceChildren(...issues.map(rowOf));
  byId('refused').hidden = issues.length === 0;

  const explained = new Set(issues.map(({ row }) => row)).size;
  byId('notes').textContent = [
    ignoredColumns.length > 0 && `Ignored columns: ${ignoredColumns.join(', ')}.`,
    explained < rejected && `Reasons are shown for the first ${explained} rejected rows.`,
    rejected > 0 && !rejectedFile && 'The rejected rows are too large to download; upload the file in parts.',
  ]
    .filter(Boolean)
    .join(' ');

  byId('rejected').hidden = !rejectedFile;
  byId('rejected').onclick = () => {
    const bytes = Uint8Array.from(atob(rejectedFile.content), (character) => character.charCodeAt(0));
    save(new Blob([bytes], { type: rejectedFile.type }), rejectedFile.name);
  };
}
