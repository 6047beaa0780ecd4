export * from '../../checker/kit/index.js';
export {
  INITIAL_SEND_APPLICATION as INITIAL_APPLICATION,
  type SendApplication as Application,
} from '../../checker/kit/index.js';
