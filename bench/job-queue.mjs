// A machine of arrays and records: workers lease jobs from a queue, and may crash with one in hand. A lease that has
// lost its worker expires, and the job is queued again. A job's effect is fenced by the number of its attempt.

const [WORKERS, JOBS, CRASHES] = [4, 4, 3];
const range = (count) => [...Array(count).keys()];
const IDLE = { phase: 'idle', job: -1, attempt: 0 };

function next(s) {
  const moves = [];
  const move = (action, change) => moves.push({ action, state: { ...s, ...change } });
  const job = (j, change) => s.jobs.with(j, { ...s.jobs[j], ...change });
  s.jobs.forEach(({ status }, j) => {
    if (status === 'new') move(`submit ${j}`, { jobs: job(j, { status: 'queued' }), queue: [...s.queue, j] });
    if (status === 'leased' && !s.workers.some((worker) => worker.job === j))
      move(`expire ${j}`, { jobs: job(j, { status: 'queued' }), queue: [...s.queue, j] });
  });
  s.workers.forEach((worker, w) => {
    const become = (record) => s.workers.with(w, record);
    if (worker.phase === 'idle') {
      if (s.queue.length === 0) return;
      const [j, ...queue] = s.queue;
      const attempt = s.jobs[j].attempts + 1;
      const workers = become({ phase: 'working', job: j, attempt });
      move(`lease ${w}`, { queue, workers, jobs: job(j, { status: 'leased', attempts: attempt }) });
      return;
    }
    if (worker.phase === 'working')
      move(`write ${w}`, {
        workers: become({ ...worker, phase: 'written' }),
        jobs: job(worker.job, { written: worker.attempt }),
      });
    else move(`acknowledge ${w}`, { workers: become(IDLE), jobs: job(worker.job, { status: 'done' }) });
    if (s.crashes < CRASHES) move(`crash ${w}`, { workers: become(IDLE), crashes: s.crashes + 1 });
  });
  return moves;
}

export default {
  name: 'job-queue',
  initial: [
    {
      jobs: range(JOBS).map(() => ({ status: 'new', attempts: 0, written: 0 })),
      workers: range(WORKERS).map(() => IDLE),
      queue: [],
      crashes: 0,
    },
  ],
  next,
  invariants: { fenced: (s) => s.jobs.every((job) => job.status !== 'done' || job.written === job.attempts) },
  done: (s) => s.jobs.every((job) => job.status === 'done'),
};
