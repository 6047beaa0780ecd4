// Turns a file of TypeScript or JavaScript into the body of a function, line for line, with jiti's Babel.

import { ModelError } from '../errors.js';
import { cached } from './compile-cache.js';
import { jitiFor } from './jiti.js';
import { outlineOf, type Outline } from './outline.js';
import { nameOf, type SyntaxPath } from './syntax-tree.js';

export interface Compiled {
  body: string;
  outline: Outline;
}

/** Where it cannot wait, an `import` statement becomes a call of `require`. This prefix tells it from the user's own. */
export const STATEMENT = 'import-statement:';
/** The variable that stands for `import.meta`. */
export const IMPORT_META = '__importMeta';
/** The function that compiled code calls for an import that it can wait for. The name is jiti's. */
export const IMPORT = 'jitiImport';

const FAILURE = 'exports.__JITI_ERROR__ = ';

export function isTypeScript(file: string): boolean {
  return /\.[cm]?tsx?$/i.test(file);
}

/** The body of an async function if `canWait`. It does not depend on the file's path. */
export function compile(file: string, source: string, canWait: boolean): Compiled {
  const ts = isTypeScript(file);
  return cached([ts, canWait, source], () => {
    let outline: Outline | undefined;
    const pre = ({ path }: { path: SyntaxPath }): void => {
      outline = outlineOf(path, ts);
      prepare(path, outline, canWait);
    };
    const babel = { plugins: [{ pre, visitor: {} }], parserOpts: { allowReturnOutsideFunction: true } };
    const body = jitiFor(file).transform({ source, ts, async: canWait, interopDefault: false, babel });
    if (outline && !body.startsWith(FAILURE)) return { body, outline };
    const { message, line } = JSON.parse(body.slice(FAILURE.length)) as { message: string; line: number };
    const error = new ModelError(
      message
        .replace(/^unknown( file)?: /, '')
        .split('\n')[0]
        .replace(/\s*\(\d+:\d+\)$/, ''),
    );
    error.location = line > 0 ? `${file}:${line}` : file;
    throw error;
  });
}

function prepare(program: SyntaxPath, { globals }: Outline, canWait: boolean): void {
  program.traverse({
    MetaProperty(path) {
      if (nameOf(path.node.meta) !== 'import') return;
      path.replaceWith({ type: 'Identifier', name: IMPORT_META });
      if (!globals.includes(IMPORT_META)) globals.push(IMPORT_META);
    },
  });
  if (canWait) return;
  for (const { node } of program.get('body'))
    if (node.source) node.source = { type: 'StringLiteral', value: STATEMENT + nameOf(node.source) };
}
