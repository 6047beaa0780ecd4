// Draws a tiny protocol as JSON, so that a failing one can be printed. `script.ts` gives the JSON its meaning.
// Each protocol dwells on a few themes, because features that are spread thinly seldom meet in one run.

import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** The statements that each theme adds. One that is listed twice is twice as likely. */
const THEMES = {
  messages: ['send', 'send', 'send', 'broadcast'],
  disks: ['buffer', 'buffer', 'buffer', 'store', 'sync', 'sync', 'journal'],
  clones: ['clone', 'clone', 'clone', 'alias', 'send'],
  kills: ['kill', 'kill', 'fence', 'send', 'buffer'],
  joint: ['at', 'at', 'atomically', 'setCell'],
  timers: ['setTimer', 'setTimer', 'clearTimer'],
  loops: ['cycle', 'cycle', 'wait'],
  notices: ['send'],
  partitions: ['send', 'send'],
  overlap: ['recovered', 'setCell', 'store'],
};
const ALWAYS = ['set', 'set', 'set', 'set', 'store', 'setCell', 'assert', 'reach', 'wait', 'if'];
/** A step with no limit may use only these, or its states would never run out. */
const REPEATABLE = [
  'cycle',
  'set',
  'store',
  'setCell',
  'sync',
  'wait',
  'if',
  'setTimer',
  'recovered',
  'assert',
  'clone',
];

class Draw {
  constructor(seed) {
    this.random = xoroshiro128plus(seed);
    // The first numbers of near seeds are alike.
    this.random.jump();
    this.themes = this.some(2, 3, () => this.pick(...Object.keys(THEMES)));
    this.ids = this.chance(20) ? ['A', 'B', 'C'] : ['A', 'B'];
    this.kinds = [...ALWAYS, ...this.themes.flatMap((theme) => [...THEMES[theme], ...THEMES[theme]])];
  }

  between(least, most) {
    return uniformInt(this.random, least, most);
  }
  chance(percent) {
    return this.between(1, 100) <= percent;
  }
  pick(...options) {
    return options[this.between(0, options.length - 1)];
  }
  some(least, most, draw) {
    return Array.from({ length: this.between(least, most) }, draw);
  }
  maybe(percent, draw) {
    return this.chance(percent) ? draw() : undefined;
  }
  has(theme) {
    return this.themes.includes(theme);
  }
  other(id) {
    return this.pick(...this.ids.filter((other) => other !== id));
  }

  /** A number from 0 to 2 that a guard may read. */
  reading(id) {
    const options = [['n'], ['n'], ['disk', 'a'], ['disk', this.pick('a', 'b')], ['cell']];
    if (this.has('timers')) options.push(['hasTimer']);
    if (this.has('clones')) options.push(['right'], ['right']);
    if (this.has('kills') || this.has('joint') || this.chance(10))
      options.push(...['isUp', 'peekN', 'peekDisk'].map((read) => [read, this.other(id)]));
    return this.pick(...options);
  }
  value(id) {
    if (this.chance(5)) return ['choose'];
    return this.pick(
      ['constant', 1],
      ['constant', this.between(0, 2)],
      ['input'],
      ['next', this.reading(id)],
      this.reading(id),
    );
  }
  test(id) {
    return [this.pick('is', 'not'), this.reading(id), this.pick(0, 0, 1, 1, 2)];
  }

  /** `types` are the messages that it may send. No handler sends its own type or an earlier one, so all talk ends. */
  statement(scope) {
    const { id, types, kinds } = scope;
    const kind = this.pick(...kinds);
    const without = (...banned) => ({ ...scope, kinds: kinds.filter((kind) => !banned.includes(kind)) });
    const key = this.pick('a', 'b');
    const to = this.chance(10) ? id : this.other(id);
    switch (kind) {
      case 'send':
      case 'broadcast':
        return types.length === 0 ? this.statement(scope) : [kind, this.pick(...types), this.value(id), to];
      case 'store':
      case 'buffer':
        return [kind, key, this.chance(8) ? ['nothing'] : this.value(id)];
      case 'sync':
        return [kind, this.pick([], [key], [key], [key], [key, 'pair'])];
      case 'set':
      case 'setCell':
        return [kind, this.value(id)];
      case 'assert':
      case 'reach':
      case 'wait':
        return [kind, this.test(id)];
      case 'if':
        return [kind, this.test(id), this.body(without('if'), 1, 2)];
      case 'atomically':
        return [kind, this.body(without('atomically'), 2, 3)];
      case 'at': {
        const other = this.other(id);
        return [kind, other, this.body({ ...without('at', 'fence'), id: other }, 1, 2), key, this.value(id)];
      }
      case 'kill':
        return [kind, this.chance(25) ? id : this.other(id)];
      case 'fence': {
        const other = this.other(id);
        const one = ['constant', 1];
        const unsynced = [
          'at',
          other,
          [
            ['buffer', 'a', one],
            ['set', one],
          ],
          'a',
          one,
        ];
        const read = [this.pick('peekDisk', 'peekDisk', 'peekN', 'isUp'), other];
        return ['all', [unsynced, ['kill', other], [this.pick('set', 'setCell'), read]]];
      }
      case 'cycle':
        return this.pick(['set', ['next', ['n']]], ['setCell', ['next', ['cell']]]);
      case 'journal': {
        const writes = ['a', 'b'].map((written) => ['buffer', written, this.value(id)]);
        return ['all', [...writes, ['sync', [key]]]];
      }
      case 'clone': {
        const places = ['state', 'state', 'disk', 'cell'];
        return [kind, this.pick(...places, 'message', 'message'), this.pick(...places), this.value(id)];
      }
      default:
        return [kind];
    }
  }
  body(scope, least, most) {
    return this.some(least, most, () => this.statement(scope));
  }

  action(id, idle) {
    const repeats = this.chance(this.has('loops') ? 55 : 15);
    const kinds = repeats ? this.kinds.filter((kind) => REPEATABLE.includes(kind)) : this.kinds;
    return {
      limit: repeats ? undefined : this.pick(1, 1, 1, 1, 1, 2),
      optional: this.maybe(12, () => true),
      fairness: this.maybe(25, () => 'strong'),
      idle: this.maybe(idle, () => true),
      when: this.maybe(this.has('loops') ? 45 : 20, () => this.test(id)),
      run: [
        // A link's order shows only when it holds two different messages.
        ...(this.has('messages') && !repeats && this.chance(30)
          ? ['ASK', 'TELL'].map((type) => ['send', type, ['constant', 1], id === 'A' ? 'B' : 'A'])
          : []),
        ...this.body({ id, types: ['ASK', 'ASK', 'TELL'], kinds }, 1, 4),
      ],
    };
  }

  crashOptions(id, usual) {
    const percent = this.has('disks') || this.has('messages') ? usual + 15 : usual;
    const recovery = this.maybe(percent, () => this.pick('restart', 'instant', 'instant', 'never'));
    return {
      recovery,
      points: recovery === 'instant' ? 'steps' : recovery && this.pick('effects', 'effects', 'steps'),
      inbound: this.maybe(percent, () => this.pick('lost', 'kept', 'kept')),
      outbound: this.maybe(percent, () => this.pick('kept', 'lost', 'any', 'any')),
      unsynced: this.maybe(percent, () => this.pick('any', 'suffix', 'suffix')),
      tear: this.maybe(percent / 2, () => true),
      when: this.maybe(percent / 3, () => this.test(id)),
    };
  }

  role(id, index, shared) {
    const scope = { id, types: ['TELL'], kinds: this.kinds };
    const crashes = this.chance(20) ? false : this.maybe(25, () => this.crashOptions(id, 50));
    // Two instant restarts that kill each other would never finish.
    const instant = (crashes?.recovery ?? shared.recovery) === 'instant';
    const restartKinds = this.kinds.filter((kind) => !instant || !['kill', 'fence', 'wait'].includes(kind));
    const timeouts = this.has('partitions') ? 50 : 15;
    return {
      crashes,
      actions: this.some(index === 0 ? 1 : 0, index === 0 && this.chance(40) ? 2 : 1, () => this.action(id, timeouts)),
      timer: this.has('timers') ? this.action(id, 50) : undefined,
      ASK: this.body(scope, 0, 3),
      TELL: this.body({ ...scope, types: [] }, 1, 2),
      accepts: this.maybe(this.has('messages') ? 50 : 15, () => [this.pick('ASK', 'TELL'), this.test(id)]),
      restart: this.maybe(60, () => [
        ...this.body({ ...scope, kinds: restartKinds }, 0, 2),
        ...(shared.overlap === false && this.chance(70) ? [['recovered']] : []),
        ...this.body({ ...scope, kinds: restartKinds }, 0, 1),
      ]),
      notice: this.maybe(this.has('notices') ? 80 : 5, () => this.body(scope, 1, 2)),
      done: this.maybe(15, () => this.test(id)),
    };
  }

  /** B's way to finish comes and goes as A turns a cell, so only strong fairness makes it finish. */
  addFlicker({ A, B }) {
    const run = [['set', ['constant', 1]]];
    A.actions = [{ run: [['setCell', ['next', ['cell']]]] }];
    B.actions = [{ limit: 1, fairness: this.pick('weak', 'strong'), when: ['is', ['cell'], 1], run }];
    B.done = ['is', ['n'], 1];
  }

  faults() {
    const faults = { crashes: this.has('overlap') ? 2 : this.pick(0, 1, 1, 1, 1, 2) };
    if (this.has('partitions')) faults.partitions = this.pick(1, 1, 1, 2);
    if (this.has('notices') && this.chance(25)) faults.suspicions = 1;
    if (this.kinds.includes('send') && this.chance(35)) faults[this.pick('losses', 'duplicates', 'corruptions')] = 1;
    if (Object.keys(faults).length > 1 && !this.has('overlap')) faults.crashes = this.pick(0, 0, 1);
    return faults;
  }

  link({ notices }) {
    const unordered = notices === 'after-messages' ? [] : ['unordered', 'unordered', 'unordered'];
    return {
      order: this.pick(undefined, 'fifo', 'selective', 'selective', 'selective', ...unordered),
      faulty: this.maybe(25, () => this.pick('ASK', 'TELL')),
      capacity: this.maybe(8, () => this.pick(1, 2)),
    };
  }

  script() {
    const { ids } = this;
    const crashes = {
      ...this.crashOptions('A', 45),
      together: this.maybe(25, () => this.pick([ids], [ids.toReversed()], [['A'], ids], [['A', 'B'], ['B']], [['A']])),
      notices: this.maybe(60, () => this.pick('any', 'after-messages', 'after-messages')),
      overlap: this.maybe(this.has('overlap') ? 80 : 10, () => false),
    };
    const roles = Object.fromEntries(ids.map((id, index) => [id, this.role(id, index, crashes)]));
    if (this.has('loops') && this.chance(15)) this.addFlicker(roles);
    return {
      box: this.has('clones') ? this.pick('record', 'array', 'set', 'map') : undefined,
      faults: this.faults(),
      crashes,
      links: { forward: this.link(crashes), backward: this.maybe(25, () => this.link(crashes)) },
      partitions: {
        sides: this.maybe(70, () => this.pick([['A']], [['B']], [ids.slice(1)])),
        messages: this.maybe(60, () => this.pick('held', 'dropped', 'dropped')),
        heals: this.maybe(50, () => this.chance(30)),
      },
      roles,
      claim: {
        nodes: this.pick(ids, ids, [this.pick(...ids)], ['A', 'B']),
        watch: this.pick('n', 'n', 'disk', 'up', 'all', ...(this.has('clones') ? ['clone', 'clone', 'clone'] : [])),
        live: this.maybe(this.has('loops') ? 100 : 15, () => this.pick('terminates', 'eventually', 'leadsTo')),
        readsWorld: this.chance(25),
        sum: this.pick(1, 1, 2, 3),
      },
    };
  }
}

/** The round trip drops the options that were left undefined. */
export const drawScript = (seed) => JSON.parse(JSON.stringify(new Draw(seed).script()));
