// The modules of one load of a model. Each load has its own, and reads each file once: what runs is what was hashed,
// and never what an earlier load left in a cache.

import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { syntaxFault } from '../../../support/json-syntax.js';
import { ModelError } from '../errors.js';
import { IMPORT_META, isTypeScript, STATEMENT } from './compile.js';
import { Inputs } from './inputs.js';
import { requireImportsExist } from './linking.js';
import { Module } from './module.js';
import { isOwnFile, ownEntryPoint } from './own-package.js';
import { isInstalled, resolveImport, type Request } from './resolve.js';
import { Surroundings } from './surroundings.js';

const nativeRequire = createRequire(import.meta.url);
/** Node cannot load the package, but we may: it leaves extensions out, or imports a crashpoint that is not installed. */
const NOT_FOR_NODE = [
  'ERR_MODULE_NOT_FOUND',
  'MODULE_NOT_FOUND',
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_UNSUPPORTED_DIR_IMPORT',
];

export class ModuleGraph {
  readonly inputs = new Inputs();
  private readonly surroundings = new Surroundings(this.inputs, (parent) => {
    const file = String(parent).startsWith('file:') ? fileURLToPath(parent) : String(parent);
    return this.requireFor(this.modules.get(file) ?? new Module(file.endsWith(sep) ? `${file}index.js` : file));
  });
  /** By real path, or by the name of a builtin. */
  private readonly modules = new Map<string, Module>();
  private readonly running = new Map<Module, Promise<void>>();
  private readonly awaited = new Map<Module | undefined, Set<Module>>();
  /** On the record a file is known by its number, not by its path, so that two checkouts agree. */
  private readonly order = new Map<string, number>();

  constructor(
    private readonly entry: string,
    /** Whether installed packages are on the record too. If not, Node loads them, which is quicker. */
    private readonly withPackages: boolean,
  ) {}

  /** Gives the entry's exports. */
  async load(): Promise<unknown> {
    // So that `require('crashpoint')` finds it loaded.
    await this.importNatively(ownEntryPoint('crashpoint') as string);
    try {
      const module = await this.importFile(this.entry, undefined);
      return module.view('require');
    } finally {
      // A missing name explains whatever the code that used it went on to throw.
      this.modules.forEach(requireImportsExist);
    }
  }

  private async import(specifier: string, importer: Module): Promise<unknown> {
    if (specifier.startsWith('data:')) {
      this.inputs.gap('imports a data: URL', 'Import a file');
      return import(specifier);
    }
    const request = { specifier, parent: importer.file, by: 'import' } as const;
    return this.link(importer, request, await this.importFile(this.resolve(request), importer));
  }

  private requireFor(importer: Module): unknown {
    const parent = importer.file;
    const require = (given: string): unknown => {
      const specifier = given.replace(STATEMENT, '');
      const request = { specifier, parent, by: specifier === given ? 'require' : 'import' } as const;
      return this.link(importer, request, this.requireFile(this.resolve(request)));
    };
    const resolve = (specifier: string): string => this.resolve({ specifier, parent, by: 'require' });
    return Object.assign(require, { resolve, cache: {} });
  }

  private resolve(request: Request): string {
    const { specifier, parent } = request;
    if (isBuiltin(specifier)) return specifier.startsWith('node:') ? specifier : `node:${specifier}`;
    let file: string | undefined;
    try {
      return (file = resolveImport(request, dirname(this.entry)));
    } finally {
      // Which of the files it is, or that there is none. Its text goes on the record when it is read.
      const index = file === undefined ? 'missing' : this.indexOf(file);
      if (file === undefined || !isOwnFile(file)) this.inputs.read('an import', index, `${parent}\n${specifier}`);
    }
  }

  private indexOf(file: string): number {
    if (!this.order.has(file)) this.order.set(file, this.order.size);
    return this.order.get(file) as number;
  }

  private link(importer: Module, { specifier, by }: Request, module: Module): unknown {
    const isNew = !importer.imports.has(specifier);
    importer.imports.set(specifier, { module, by });
    if (isNew && !this.inputs.isLoading) [importer, module].forEach(requireImportsExist);
    return module.view(by);
  }

  private async importFile(file: string, importer: Module | undefined): Promise<Module> {
    if (!this.modules.has(file) && this.isForNode(file)) await this.importNatively(file).catch(unlessNotForNode(file));
    const known = this.modules.get(file) ?? this.withoutCode(file);
    const module = known ?? new Module(file);
    if (!known) {
      const run = this.prepare(module, true);
      // It starts a moment later, so that a module which imports it back finds it running.
      const finished = Promise.resolve().then(run);
      this.running.set(
        module,
        finished.then(() => void (module.isLoaded = true)),
      );
    }
    if (module.isLoaded || (importer && this.waitsFor(module, importer))) return module;
    const awaited = this.awaited.get(importer) ?? new Set();
    this.awaited.set(importer, awaited.add(module));
    await this.running.get(module);
    return module;
  }

  /** In a circle of imports, the last one takes the exports as they are so far. */
  private waitsFor(module: Module, other: Module): boolean {
    return (
      module === other ||
      [...(this.awaited.get(module) ?? [])].some((next) => !next.isLoaded && this.waitsFor(next, other))
    );
  }

  private requireFile(file: string): Module {
    try {
      if (!this.modules.has(file) && this.isForNode(file)) this.addNative(file, nativeRequire(file), false);
    } catch (thrown) {
      unlessNotForNode(file)(thrown);
    }
    const known = this.modules.get(file) ?? this.withoutCode(file);
    if (known) return known;
    const module = new Module(file);
    try {
      this.prepare(module, false)();
    } catch (thrown) {
      // As in Node, the next try starts afresh.
      this.modules.delete(file);
      throw thrown;
    }
    module.isLoaded = true;
    return module;
  }

  private isForNode(file: string): boolean {
    if (isBuiltin(file) || extname(file) === '.json') return false;
    if (isOwnFile(file) || ['.node', '.wasm'].includes(extname(file))) return true;
    return isInstalled(file) && file !== this.entry && !isTypeScript(file) && !this.withPackages;
  }

  private async importNatively(file: string): Promise<void> {
    const namespace = (await import(pathToFileURL(file).href)) as { default?: unknown };
    // Node finds only some of the names that CommonJS exports.
    const isCommonJs = 'default' in namespace && nativeRequire.cache[file]?.exports === namespace.default;
    this.addNative(file, isCommonJs ? namespace.default : namespace, !isCommonJs);
  }

  private addNative(file: string, exports: unknown, isEsm: boolean): void {
    if (!isOwnFile(file)) this.inputs.gap(`loads ${file}, which is not JavaScript`, 'Do without it');
    const isNamespace = (Object(exports) as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'Module';
    this.modules.set(file, Module.of(file, exports, isEsm || isNamespace));
  }

  /** A builtin, or JSON. */
  private withoutCode(file: string): Module | undefined {
    if (!isBuiltin(file) && extname(file) !== '.json') return undefined;
    const exports = isBuiltin(file) ? this.surroundings.builtin(file) : parseJson(file, this.read(file));
    this.modules.set(file, Module.of(file, exports, false));
    return this.modules.get(file);
  }

  private prepare(module: Module, canWait: boolean): () => unknown {
    const { file } = module;
    const run = module.prepare(this.read(file), canWait, {
      require: this.requireFor(module),
      import: (specifier) => this.import(String(specifier), module),
      resolve: (specifier) => this.resolve({ specifier, parent: file, by: 'import' }),
      global: (name) => this.surroundings.global(name, isInstalled(file)),
    });
    if (!isInstalled(file)) this.noteUnwatched(module);
    this.modules.set(file, module);
    return run;
  }

  /** What a file can learn past the stand-ins. */
  private noteUnwatched({ file, outline }: Module): void {
    const uses = (...names: string[]): boolean => names.some((name) => outline?.globals.includes(name));
    if (uses('eval')) this.inputs.gap('uses eval', 'Write the code out', file);
    // From the working folder, so that two checkouts agree.
    if (uses(IMPORT_META, '__filename', '__dirname'))
      this.inputs.read('its own path', relative('.', file).replaceAll(sep, '/'), file);
    if (uses('Date', 'Intl')) this.inputs.read('the time zone and the locale', Intl.DateTimeFormat().resolvedOptions());
  }

  private read(file: string): string {
    const bytes = readFileSync(file);
    if (bytes.subarray(0, 4).includes(0))
      throw placed('it is in UTF-16, or is not text. Node runs only UTF-8, so save it as that.', file);
    // Read as UTF-8, all the accented letters of a legacy encoding would be one character, and different names equal.
    const text = new TextDecoder(isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes);
    this.inputs.read('an import', `${this.indexOf(file)} ${extname(file)} ${text}`, file);
    return text;
  }
}

function unlessNotForNode(file: string): (thrown: unknown) => void {
  return (thrown) => {
    if (isOwnFile(file) || !NOT_FOR_NODE.includes((thrown as NodeJS.ErrnoException | undefined)?.code ?? ''))
      throw thrown;
  };
}

function parseJson(file: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (thrown) {
    const { line, cause } = syntaxFault(text, thrown);
    throw placed(`it imports a file that is not JSON (${cause}).`, `${file}:${line}`);
  }
}

function placed(message: string, location: string): ModelError {
  return Object.assign(new ModelError(message), { location });
}
