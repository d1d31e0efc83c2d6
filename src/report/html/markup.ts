/** Text that is already HTML. Everything else is escaped on its way into a page. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === undefined || content === false) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** A template whose values are escaped, unless they are markup themselves. */
export function markup(pieces: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(pieces.map((piece, index) => piece + render(values[index])).join(''));
}

export const note = (text: Content): Markup => markup`<p class="note">${text}</p>`;
export const alert = (text: Content): Markup => markup`<p class="alert">${text}</p>`;

/** Headings with their text beside them. */
export function facts(entries: readonly (readonly Content[])[]): Markup {
  return markup`<dl>${entries.map(([heading, text]) => markup`<dt>${heading}</dt><dd>${text}</dd>`)}</dl>`;
}

/** A table whose first column names its rows. A row of one cell heads a group. */
export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const row = ([name, ...cells]: readonly Content[]): Markup =>
    cells.length === 0
      ? markup`<tr class="group"><th colspan="${headings.length}">${name}</th></tr>\n`
      : markup`<tr><th scope="row">${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
  const head = headings.map((heading) => markup`<th scope="col">${heading}</th>`);
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${rows.map(row)}</tbody></table></div>`;
}
