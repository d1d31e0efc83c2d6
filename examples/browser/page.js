// WORKER_SOURCE is worker.js with the library, as text: scripts/browser/bundle.js defines it.
const workerUrl = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
const form = document.querySelector('form');
const byId = (id) => document.getElementById(id);
let estimation;

/** A worker for one request, which is ended by its answer. */
function ask(request, { progress, done, failed }) {
  const worker = new Worker(workerUrl);
  const answer = ({ kind, ...message }) => {
    if (kind !== 'progress') worker.terminate();
    ({ progress, done, failed })[kind](message);
  };
  worker.onmessage = ({ data }) => answer(data);
  worker.onerror = ({ message }) => answer({ kind: 'failed', name: 'Error', message: message ?? 'The worker died.' });
  worker.postMessage(request);
  return worker;
}

function setState(running, status) {
  byId('estimate').disabled = running;
  byId('stop').disabled = !running;
  byId('status').textContent = status;
}

function showReport({ html, status }) {
  setState(false, status);
  URL.revokeObjectURL(byId('download').href);
  byId('download').href = URL.createObjectURL(new Blob([html], { type: 'text/html' }));
  byId('report').srcdoc = html;
  byId('download').hidden = byId('report').hidden = false;
}

function showError({ name, message }) {
  setState(false, '');
  byId('error').textContent = `${name}: ${message}`;
  byId('error').hidden = false;
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  byId('error').hidden = byId('download').hidden = byId('report').hidden = true;
  setState(true, 'Reading the files…');
  const progress = ({ status }) => setState(true, status);
  estimation = ask(
    { fields: Object.fromEntries(new FormData(form)) },
    { progress, done: showReport, failed: showError },
  );
});

byId('stop').addEventListener('click', () => {
  estimation.onmessage = null;
  estimation.terminate();
  setState(false, 'Stopped.');
});

for (const input of form.querySelectorAll('input[type=file]')) {
  const note = byId(`${input.name}-columns`);
  const hint = note.textContent;
  input.addEventListener('change', () => {
    const [file] = input.files;
    const show = ({ message }) => input.files[0] === file && (note.textContent = message);
    note.textContent = hint;
    if (file) ask({ file }, { done: show, failed: show });
  });
}
