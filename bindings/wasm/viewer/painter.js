// Draws one thing at a time, since asking for more would only queue up what is soon outdated.

/** @typedef {() => (() => Promise<void>) | undefined} NextJob */

/** The most urgent is first. @type {NextJob[]} */
let queues = [];
/** The loop that is running. @type {symbol | undefined} */
let running;

/**
 * Forgets the job under way, whose worker may not answer again.
 * @param {NextJob[]} urgentFirst
 */
export function restartPainter(...urgentFirst) {
  queues = urgentFirst;
  running = undefined;
}

export async function wakePainter() {
  if (running) return;
  const loop = Symbol();
  running = loop;
  // The caller may be about to scroll.
  await Promise.resolve();
  while (running === loop) {
    const job = queues.map((nextJob) => nextJob()).find(Boolean);
    if (job) await job();
    else running = undefined;
  }
}
