// One file of a model, and how its code is run.

import { dirname, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compile, IMPORT, IMPORT_META, isTypeScript } from './compile.js';
import type { Linked } from './linking.js';
import type { Outline } from './outline.js';
import { isInstalled } from './resolve.js';
import { STAND_INS } from './surroundings.js';

/** What the code of a file can reach, beyond itself. */
export interface Scope {
  require: unknown;
  import(specifier: string): Promise<unknown>;
  resolve(specifier: string): string;
  global(name: string): unknown;
}

export class Module implements Linked {
  readonly imports: Linked['imports'] = new Map();
  outline: Outline | undefined;
  isLoaded = false;
  private readonly commonJs: { exports: unknown } = { exports: {} };
  private isEsm = false;
  private namespace: object | undefined;

  constructor(readonly file: string) {}

  /** A module that Node has loaded, or data. */
  static of(file: string, exports: unknown, isEsm: boolean): Module {
    const module = new Module(file);
    module.isEsm = isEsm;
    module.isLoaded = true;
    module.commonJs.exports = exports;
    return module;
  }

  get isTypeScript(): boolean {
    return this.outline !== undefined && isTypeScript(this.file);
  }

  view(by: 'import' | 'require'): unknown {
    const { exports } = this.commonJs;
    if (by === 'require' || this.isEsm) return exports;
    return this.isLoaded ? (this.namespace ??= namespaceOf(exports)) : namespaceOf(exports);
  }

  /** Gives a function that runs the file, and returns a promise if `canWait`. */
  prepare(source: string, canWait: boolean, scope: Scope): () => unknown {
    const { file, commonJs } = this;
    const code = source.replace(/^#!/, '//');
    const asItIs = isInstalled(file) && !isTypeScript(file) && isCommonJs(code);
    const { body, outline } = asItIs ? { body: code, outline: undefined } : compile(file, code, canWait);
    const uses = (name: string): boolean => outline?.globals.includes(name) ?? code.includes(name);
    const setsExports = uses('module') || uses('exports') || extname(file) === '.cjs';
    this.outline = outline;
    this.isEsm = outline !== undefined && (outline.hasExports || !setsExports);
    // Only then is a name that every object has, such as `valueOf`, missing unless it is exported.
    if (this.isEsm) commonJs.exports = Object.setPrototypeOf({}, null);
    const url = pathToFileURL(file).href;
    const variables = {
      ...Object.fromEntries(
        STAND_INS.filter((name) => name !== 'eval' && uses(name)).map((name) => [name, scope.global(name)]),
      ),
      exports: commonJs.exports,
      module: Object.assign(commonJs, { id: file, filename: file, require: scope.require }),
      require: scope.require,
      __filename: file,
      __dirname: dirname(file),
      [IMPORT]: scope.import,
      [IMPORT_META]: {
        url,
        filename: file,
        dirname: dirname(file),
        env: (scope.global('process') as NodeJS.Process).env,
        resolve: (specifier: string) => pathToFileURL(scope.resolve(specifier)).href,
      },
    };
    // In sloppy mode, a write to the frozen values that a handler is given would do nothing and throw nothing.
    const opening = `${canWait && outline ? 'async ' : ''}function () { ${outline ? '"use strict"; ' : ''}`;
    // Unlike node:vm, this keeps the code in our own realm under a test runner that makes one. No line is added before it.
    const wrapper = `(${Object.keys(variables).join(', ')}) => ${opening}${body}\n}\n//# sourceURL=${url}`;
    const enclose = (0, eval)(wrapper) as (...values: unknown[]) => () => unknown;
    return enclose(...Object.values(variables)).bind(commonJs.exports);
  }
}

/** Whether it can run with no compiler. The engine's parser decides, but it would let a dynamic import past the loader. */
function isCommonJs(code: string): boolean {
  try {
    Function(code);
    return !/\bimport\s*\(/.test(code);
  } catch {
    return false;
  }
}

/** As in Node, importing CommonJS gives its exports as the default, and each of their members by name. */
function namespaceOf(exports: unknown): object {
  const members = Object(exports) as Record<string, unknown>;
  const namespace = Object.create(members, { default: { value: exports, enumerable: true } }) as object;
  for (const name of typeof exports === 'string' ? [] : Object.keys(members))
    if (name !== 'default') Object.defineProperty(namespace, name, { get: () => members[name], enumerable: true });
  return namespace;
}
