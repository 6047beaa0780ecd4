// The public API. Every export is a promise.

export type { Trace } from '../counterexamples/trace/trace.js';
export * from '../properties/observed/index.js';
export { check, type CheckOptions, type CheckResult } from './check.js';
export { sample, type SampleOptions, type SampleResult } from './sample.js';
export { defineMachine, type Machine } from './model/machine.js';
export {
  defineProtocol,
  type BuildContext,
  type Faults,
  type Model,
  type Place,
  type ProtocolModel,
  type Variant,
} from './model/model.js';
export {
  assertion,
  atEnd,
  cost,
  eventually,
  invariant,
  leadsTo,
  sometimes,
  sometimesAtEnd,
  terminates,
  type Property,
  type World,
} from './model/protocol/properties.js';
export {
  defineRole,
  type Action,
  type Identity,
  type Node,
  type NodeState,
  type NodeView,
  type Protocol,
  type Role,
  type Types,
  type Workload,
} from './model/protocol/types.js';
export { copy } from './model/values/data.js';
