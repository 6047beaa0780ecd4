/**
 * Small histories that tell the levels apart: a name, the history, and the levels at which it holds.
 *
 * Figures 2a to 2e are from Bouajjani, Enea, Guerraoui and Hamza, "On Verifying Causal Consistency", 2017. Store
 * buffering, load buffering, independent readers, relayed write and the two handoffs are outcomes of the release and
 * acquire programs in the Cerberus project's tests. Write skew, lost update and writer then reader are from dbcop's
 * tests. The other cases, and every verdict that those sources do not state, are model-labelled by exhaustive search.
 */

export const REGISTERS = [
  ['figure 2a', 'w(x,1) r(x)=2 / w(x,2) r(x)=1', 'CM CC PRAM'],
  ['figure 2b', 'w(z,1) w(x,1) w(y,1) / w(x,2) r(z)=0 r(y)=1 r(x)=2', 'CCv CC RA'],
  ['figure 2c', 'w(x,1) / w(x,2) r(x)=1 r(x)=2', 'CC'],
  ['figure 2d', 'w(x,1) r(y)=0 w(y,1) r(x)=1 / w(x,2) r(y)=0 w(y,2) r(x)=2', 'CM CCv CC PRAM RA'],
  ['figure 2e', 'w(x,1) w(y,1) / r(y)=1 w(x,2) / r(x)=2 r(x)=1', 'PRAM'],
  ['store buffering', 'w(x,1) r(y)=0 / w(y,1) r(x)=0', 'CM CCv CC PRAM RA'],
  ['load buffering', 'r(x)=1 w(y,1) / r(y)=1 w(x,1)', 'PRAM'],
  ['independent readers', 'w(x,1) / w(y,1) / r(x)=1 r(y)=0 / r(y)=1 r(x)=0', 'CM CCv CC PRAM RA'],
  ['relayed write', 'w(x,1) / r(x)=1 w(y,1) / r(y)=1 r(x)=0', 'PRAM'],
  ['message fresh', 'w(x,1) w(y,1) / r(y)=1 r(x)=1', 'SC CM CCv CC PRAM RA'],
  ['message stale', 'w(x,1) w(y,1) / r(y)=1 r(x)=0', ''],
  ['plain interleaving', 'w(x,1) w(y,2) r(y)=2 / w(y,1) r(x)=1 r(y)=1', 'SC CM CCv CC PRAM RA'],
  ['pram not causal', 'w(x,1) / r(x)=1 w(x,2) / r(x)=2 r(x)=1', 'PRAM'],
  ['readers disagree', 'w(x,1) / w(x,2) / r(x)=1 r(x)=2 / r(x)=2 r(x)=1', 'CM CC PRAM'],
  ['writer order reversed', 'w(x,1) w(x,2) / r(x)=2 r(x)=1', ''],
  ['own write missed', 'w(x,1) r(x)=0', ''],
  ['read goes back', 'w(x,1) / r(x)=1 r(x)=0', ''],
  ['never written', 'w(x,1) / r(x)=2', ''],
  ['reads own future', 'r(x)=1 w(x,1)', ''],
  ['crossed overwrites', 'w(x,1) w(y,2) r(y)=1 / w(y,1) w(x,2) r(x)=1', 'CM CC PRAM RA'],
  ['hb cycle only', 'w(z,2) w(z,1) w(x,1) w(y,1) / w(x,2) r(z)=2 r(y)=1 r(x)=2', 'CCv CC RA'],
  ['hb needs fixpoint', 'w(v,1) w(z,1) w(x,1) w(y,1) / w(z,2) r(v)=0 w(x,2) r(z)=2 r(y)=1 r(x)=2', 'CCv CC RA'],
  ['repeated value ok', 'w(x,1) w(x,2) w(x,1) / r(x)=1 r(x)=2 r(x)=1', 'SC CM CCv CC PRAM RA'],
  ['repeated value bad', 'w(x,1) w(x,2) w(x,1) / r(x)=2 r(x)=1 r(x)=2', ''],
];

export const TIMED = [
  ['stale after return', 'w(x,1)@1..2 / r(x)=0@3..4', 'SC'],
  ['old during write', 'w(x,1)@1..4 / r(x)=0@2..3', 'LIN SC'],
  ['new during write', 'w(x,1)@1..4 / r(x)=1@2..3', 'LIN SC'],
  ['new then old', 'w(x,1)@1..6 / r(x)=1@2..3 / r(x)=0@4..5', 'SC'],
  ['new and old overlap', 'w(x,1)@1..6 / r(x)=1@2..4 / r(x)=0@3..5', 'LIN SC'],
  ['read before write', 'w(x,1)@3..4 / r(x)=1@1..2', 'SC'],
  ['crashed write lands late', 'w(x,1)@1.. / r(x)=0@2..3 r(x)=1@4..5', 'LIN SC'],
  ['crashed write never lands', 'w(x,1)@1.. / r(x)=0@2..3 r(x)=0@4..5', 'LIN SC'],
  ['crashed write undone', 'w(x,1)@1.. / r(x)=1@2..3 r(x)=0@4..5', ''],
  ['each key sc whole not', 'w(x,1)@1..2 r(y)=0@5..6 / w(y,1)@3..4 r(x)=0@7..8', ''],
];

/** RC admits races, and DRF does not. */
export const SYNCHRONISED = [
  ['handoff fresh', 'w(d,1) rel-w(f,1) / acq-r(f)=1 r(d)=1', 'RC DRF'],
  ['handoff stale', 'w(d,1) rel-w(f,1) / acq-r(f)=1 r(d)=0', ''],
  ['flag not seen', 'w(d,1) rel-w(f,1) / acq-r(f)=0 r(d)=0', 'RC'],
  ['no release', 'w(d,1) w(f,1) / acq-r(f)=1 r(d)=0', 'RC'],
  ['no acquire', 'w(d,1) rel-w(f,1) / r(f)=1 r(d)=0', 'RC'],
  ['write after release', 'rel-w(f,1) w(d,1) / acq-r(f)=1 r(d)=0', 'RC'],
  ['read before acquire', 'w(d,1) rel-w(f,1) / r(d)=0 acq-r(f)=1', 'RC'],
  ['overwritten before release', 'w(d,1) w(d,2) rel-w(f,1) / acq-r(f)=1 r(d)=1', ''],
  ['chain fresh', 'w(d,1) rel-w(f,1) / acq-r(f)=1 rel-w(g,1) / acq-r(g)=1 r(d)=1', 'RC DRF'],
  ['chain stale', 'w(d,1) rel-w(f,1) / acq-r(f)=1 rel-w(g,1) / acq-r(g)=1 r(d)=0', ''],
  ['other flag', 'w(d,1) rel-w(f,1) / rel-w(g,1) / acq-r(g)=1 r(d)=0', 'RC'],
];

export const TRANSACTIONS = [
  ['write skew', '[w(x,1) w(y,1)] / [r(x)=1 w(y,2)] / [r(y)=1 w(x,2)]', ''],
  ['lost update', '[w(x,1)] / [r(x)=1 w(x,2)] / [r(x)=1 w(x,3)]', ''],
  ['writer then reader', '[w(x,1) w(y,1)] / [r(x)=1 r(y)=1]', 'SER SER+'],
  ['half seen', '[w(x,1) w(y,1)] / [r(x)=1 r(y)=0]', ''],
  ['long fork', '[w(x,1)] / [w(y,1)] / [r(x)=1 r(y)=0] / [r(x)=0 r(y)=1]', ''],
  ['intermediate read', '[w(x,1) w(x,2)] / [r(x)=1]', ''],
  ['session order matters', '[w(x,1)] [r(x)=0]', 'SER'],
  ['read only witness', '[r(x)=0 r(y)=0 w(x,1)] / [r(y)=0 w(y,1)] / [r(x)=0 r(y)=1]', ''],
  ['without the witness', '[r(x)=0 r(y)=0 w(x,1)] / [r(y)=0 w(y,1)]', 'SER SER+'],
];
