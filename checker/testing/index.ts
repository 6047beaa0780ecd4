// The public API for tests, `crashpoint/testing`. Every export is a promise.

export type { Adapter, Effect, Input } from './conformance/adapter.js';
export type { ConformanceResult } from './conformance/conform.js';
export { arbitraryProgram, arbitraryRun, type SampledRun } from './sampling/arbitraries.js';
export { assertConforms, assertHolds, assertNoViolationFound, assertReplay, assertViolates } from './assertions.js';
export { replay, type ReplayResult } from './replay.js';
export { sample, type SampleOptions, type SampleResult } from './sampling/sample.js';
