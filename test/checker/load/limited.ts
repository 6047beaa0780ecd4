/** A machine that counts to `LIMIT`, which `head` must define. It starts there, so a test can see the value. */
export const limited = (head, limit = 'LIMIT', opening = 'export default') =>
  `${head}\n${opening} { name: 'limited', initial: [${limit}], next: () => [], done: () => true };`;

export const limitedCommonJs = (head, limit = 'LIMIT') => limited(head, limit, 'module.exports =');

export const limitOf = (model) => model.initial[0];
