import { visible } from '../../support/printable.js';

/** What GitHub's Markdown acts on anywhere in a line, web addresses and `:emoji:` included. */
const INLINE = /[\\`*_[\]<>&|~#$]|:(?=\S)|(?<=www)\./gi;
/** What opens a list, a rule or a heading's underline. */
const BLOCK = /^[-+=]|(?<=^\d+)[.)](?= |$)/;

/** Keeps users' text as text on one line of GitHub-flavoured Markdown: in a paragraph, a heading or a table's cell. */
export function escapeMarkdown(text: string): string {
  return (
    visible(text)
      .replace(INLINE, '\\$&')
      .replace(BLOCK, '\\$&')
      .replace(/^\s|\s$/g, (space) => `&#${space.charCodeAt(0)};`)
      // Mentions are found after escapes are undone, so only an invisible joiner stops them.
      .replace(/@(?=\w)/g, '@&#8288;')
  );
}
