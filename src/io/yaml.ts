import { parseDocument, visit } from 'yaml';
import { InputError } from '../base/errors.js';

/** Whole numbers that would lose their spelling, and so merge with other ids: 007, 0x1F, or one of many digits. */
const SPELLED_ID = /^(?:0\d+|0[xo]\w+|\d{16,})$/;

/** `name` names the file in messages. */
export function parseYaml(name: string, text: string): unknown {
  try {
    const document = parseDocument(text.replace(/\r\n?/g, '\n'), { merge: true, logLevel: 'error' });
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) throw fault;
    visit(document, {
      Scalar(_, node) {
        const lossy = typeof node.value === 'number' && String(node.value) !== node.source;
        if (lossy && SPELLED_ID.test(node.source ?? '')) node.value = node.source;
      },
    });
    return document.toJS();
  } catch (error) {
    const reason = (error as Error).message
      .split('\n')[0]
      .replace(/:$/, '')
      .replace(/\p{Cc}/gu, ' ');
    throw new InputError(
      `${name} is not valid YAML: ${reason}. Indent with spaces, and put quotes around a value that starts with \` or holds ": ".`,
    );
  }
}
