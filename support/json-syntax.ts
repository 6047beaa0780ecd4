// Says where a text stops being JSON.

export interface SyntaxFault {
  line: number;
  cause: string;
}

const UNEXPECTED_TOKEN = /^Unexpected token '[^]+?'/;

/** `thrown` is what `JSON.parse(text)` threw. */
export function syntaxFault(text: string, thrown: unknown): SyntaxFault {
  const { message } = thrown as SyntaxError;
  const lineAt = (position: number): number => text.slice(0, position).split('\n').length;
  const [token] = UNEXPECTED_TOKEN.exec(message) ?? [];
  if (token !== undefined) return { line: lineAt(unexpectedTokenIn(text)), cause: token };
  const [, cause = message, position] = /^(.*?)(?: in JSON)? at position (\d+)/s.exec(message) ?? [];
  return { line: lineAt(position === undefined ? text.trimEnd().length : Number(position)), cause };
}

/** V8 gives no position for this fault. But it finds it in just those prefixes of the text that have the token. */
function unexpectedTokenIn(text: string): number {
  let [without, within] = [0, text.length];
  while (within - without > 1) {
    const middle = Math.floor((without + within) / 2);
    if (hasUnexpectedToken(text.slice(0, middle))) within = middle;
    else without = middle;
  }
  return without;
}

function hasUnexpectedToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (thrown) {
    return UNEXPECTED_TOKEN.test((thrown as SyntaxError).message);
  }
}
