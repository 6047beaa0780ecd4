// Finds out where a busy thread is. An inspector session within the process, which opens no port, is the only way to
// interrupt running JavaScript.

import { Session } from 'node:inspector';
import { userFrame } from '../../model/frames.js';

const PATIENCE_MILLISECONDS = 1000;
/** The source's name keeps the expression's own frame from being taken for the model's. */
const ASK = JSON.stringify({
  id: 1,
  method: 'Runtime.evaluate',
  params: { expression: 'new Error().stack //# sourceURL=node:crashpoint' },
});

/** The model's `file:line`, if the thread of this name is running the model's code. */
export function placeOfThread(name: string): Promise<string | undefined> {
  const session = new Session();
  return new Promise<string | undefined>((resolve) => {
    setTimeout(resolve, PATIENCE_MILLISECONDS, undefined).unref();
    session.connect();
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      if (workerInfo.title.endsWith(name)) session.post('NodeWorker.sendMessageToWorker', { sessionId, message: ASK });
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      const reply = JSON.parse(params.message) as { result?: { result: { value?: string } } };
      resolve(userFrame(Object.assign(new Error(), { stack: reply.result?.result.value })));
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  }).finally(() => session.disconnect());
}
