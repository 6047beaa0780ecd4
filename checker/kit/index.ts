// `crashpoint/kit`: the parts that models share. It uses only the public API, and every export is a promise.

export { defineModel, type ModelContext } from './model.js';
export { byKey, keyNames, nodeIds } from './names.js';
export { overriding } from './overriding.js';
export { param, programParam, type Param, type ParamsOf } from './params.js';
export { ask, gather, gatherMajority } from './replies.js';
export { countRestart } from './restarts.js';
export { bound, dispatch, replicas, roleOf, type Actions, type Handlers, type RoleRules } from './roles.js';
export { sometimesIf } from './sometimes.js';
export { atMost, formatVector, increment, merge, precedes, zeroVector, type Vector } from './vector.js';
export {
  arriveAtBarrier,
  completeAcquire,
  completeBarrier,
  completeRead,
  completeRelease,
  completeWrite,
  everyNode,
  hasNext,
  INITIAL_LOCK_APPLICATION,
  lockWorkload,
  memoryOf,
  nextOperation,
  valueToWrite,
  wordsOn,
  type Acquire,
  type Barrier,
  type LockApplication,
  type LockOperation,
  type LockWorkload,
  type Memory,
  type Read,
  type Release,
  type SectionKind,
  type Write,
} from './workloads/locks.js';
export { accessBlocks, writtenValue, type Access } from './workloads/registers.js';
export {
  deliver,
  hasSend,
  INITIAL_SEND_APPLICATION,
  nextSend,
  restoreApplication,
  sendWorkload,
  type Send,
  type SendApplication,
  type Sender,
} from './workloads/sends.js';
export { keysOf, transactionWorkload, type Transaction, type Transactor } from './workloads/transactions.js';
