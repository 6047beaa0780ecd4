import test from 'ava';
import { catalogue } from '../../models/index.js';
import { readModelPage, withTables } from '../../scripts/model-page.js';

const pages = await Promise.all([...catalogue().values()].map(readModelPage));

const MARKERS = '<!-- parameters -->\n<!-- /parameters -->\n\nBetween.\n\n<!-- variants -->\nold\n<!-- /variants -->\n';

test('the tables give each default, range and verdict, and keep descriptions as text', async (t) => {
  const page = await withTables(MARKERS, {
    name: 'sample',
    params: { nodes: 3, fix: false, links: 'fifo', programs: 'w x | r x' },
    descriptions: { nodes: 'At most <b>, or *all*, of `a_b`' },
    minimums: { nodes: 2 },
    choices: { links: ['fifo', 'any'] },
    variants: { fine: { kind: 'published' }, bad: { kind: 'mutant', violates: 'safe', description: 'a | b' } },
  });
  const rows = page.split('\n').map((line) => line.replace(/ +/g, ' '));
  for (const row of [
    '| `nodes` | `3` | from 2 | At most \\<b>, or \\*all\\*, of `a_b` |',
    '| `fix` | `false` | `true`, `false` | |',
    '| `links` | `fifo` | `fifo`, `any` | |',
    '| `programs` | `w x \\| r x` | text | |',
    '| `fine` | published | holds | |',
    '| `bad` | mutant | breaks `safe` | a \\| b |',
    'Between.',
  ])
    t.true(rows.includes(row), row);
  t.false(rows.includes('old'));
});

test('a page without markers is refused', async (t) => {
  await t.throwsAsync(withTables('# m\n', { name: 'm' }), { message: /no place for its parameters\. Add <!--/ });
});

for (const { model, page } of pages) {
  const id = model.name;
  test(`${id} describes its parameters and variants, and its page is up to date`, async (t) => {
    for (const name of Object.keys(model.params ?? {})) t.truthy(model.descriptions?.[name], `parameter ${name}`);
    for (const [name, { description }] of Object.entries(model.variants)) t.truthy(description, `variant ${name}`);
    t.is(page, await withTables(page, model), `Run: npm run pages -- ${id}`);
  });
}
