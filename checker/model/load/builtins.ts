// What each part of Node can tell a model about the world outside it. Whatever is not listed could tell it anything.

/** Modules that only compute, or only put out. */
export const CLOSED_MODULES = new Set([
  ...['assert', 'assert/strict', 'buffer', 'console', 'constants', 'events', 'punycode', 'querystring'],
  ...['stream', 'stream/promises', 'stream/web', 'string_decoder', 'timers', 'timers/promises', 'util/types', 'zlib'],
]);

/**
 * - `closed`: it only computes, or only puts out.
 * - `reads`: all that it learns is in its result, which can be hashed.
 * - `resolves`: it reads the working folder, if it is given a relative path.
 */
export type Access = 'closed' | 'reads' | 'resolves';

const members = (access: Access, owner: string, names: string): [string, Access][] =>
  names.split(' ').map((name) => [`${owner}.${name}`, access]);

/** By dotted name. `owner.*` stands for the members that are not listed. */
const ACCESS = new Map<string, Access>([
  ...members('reads', 'fs', 'readFileSync existsSync accessSync readdirSync readlinkSync'),
  ...members('reads', 'fs.promises', 'readFile access readdir readlink'),
  ...members('closed', 'fs', 'constants writeSync writeFileSync appendFileSync'),
  ...members('reads', 'os', '*'),
  ...members('reads', 'tty', 'isatty'),
  ...members('reads', 'process', 'cwd'),
  ...members('closed', 'process', 'stdout stderr nextTick emitWarning exit kill on once off removeListener'),
  ...members('reads', 'util', 'parseArgs'),
  ...members('closed', 'util', '*'),
  ...members('resolves', 'path', 'resolve relative'),
  ...members('closed', 'path', '*'),
  ...members('resolves', 'url', 'pathToFileURL'),
  ...members('closed', 'url', '*'),
  ...members('closed', 'v8', 'serialize deserialize'),
  ...members('closed', 'crypto', 'createHash createHmac hash timingSafeEqual'),
  // They differ between the threads of every search, and would keep all helpers out of it.
  ...members('closed', 'worker_threads', 'isMainThread threadId'),
  ...members('closed', 'module', 'builtinModules isBuiltin'),
]);

export function accessOf(owner: string, member: string): Access | undefined {
  return ACCESS.get(`${owner}.${member}`) ?? ACCESS.get(`${owner}.*`);
}
