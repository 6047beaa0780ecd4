export * from '../../checker/kit/index.js';
export {
  INITIAL_LOCK_APPLICATION as INITIAL_APPLICATION,
  type LockApplication as Application,
} from '../../checker/kit/index.js';
