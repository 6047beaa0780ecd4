// Finds the user's own file and line for an error in a model.

import { Session, type Runtime } from 'node:inspector';
import { findSourceMap } from 'node:module';
import { ModelError, type UserFunction } from './errors.js';
import { toPath, userFrame } from './frames.js';

/** Runs the job, and adds the place in the source to a model's error. */
export async function located<Result>(job: () => Promise<Result>): Promise<Result> {
  try {
    return await job();
  } catch (thrown) {
    if (thrown instanceof ModelError) thrown.location ??= locate(thrown);
    throw thrown;
  }
}

function locate(error: ModelError): string | undefined {
  return userFrame(error.cause) ?? (error.culprit && definitionOf(error.culprit));
}

/** A bad result has no frame of the user's on the stack, so ask the engine where the function was written. */
function definitionOf(culprit: UserFunction): string | undefined {
  const session = new Session();
  const holder = globalThis as Record<symbol, unknown>;
  const key = Symbol.for('crashpoint.culprit');
  const scripts = new Map<string, string>();
  let found: string | undefined;
  // A bound function or a proxy has no place of its own, but the function behind it has.
  const inspect = ({ objectId = '' }: Runtime.RemoteObject): void =>
    session.post('Runtime.getProperties', { objectId }, (_, properties) => {
      const target = properties.internalProperties?.find(({ name }) => name.startsWith('[[Target'))?.value;
      if (target) inspect(target);
      else found = placeOf(properties, scripts);
    });
  holder[key] = culprit;
  session.connect();
  try {
    // A session in its own thread answers at once, so the callbacks have run when `post` returns.
    session.on('Debugger.scriptParsed', ({ params }) => scripts.set(params.scriptId, params.url));
    session.post('Debugger.enable');
    session.post('Runtime.evaluate', { expression: "globalThis[Symbol.for('crashpoint.culprit')]" }, (_, reply) => {
      inspect(reply.result);
    });
  } finally {
    session.disconnect();
    Reflect.deleteProperty(holder, key);
  }
  return found;
}

function placeOf(properties: Runtime.GetPropertiesReturnType, scripts: Map<string, string>): string | undefined {
  const place = properties.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]')?.value?.value as
    { scriptId: string; lineNumber: number; columnNumber: number } | undefined;
  const url = place && scripts.get(place.scriptId);
  if (!place || !url) return undefined;
  const original = findSourceMap(url)?.findEntry(place.lineNumber, place.columnNumber);
  return `${toPath(url)}:${(original && 'originalLine' in original ? original.originalLine : place.lineNumber) + 1}`;
}
