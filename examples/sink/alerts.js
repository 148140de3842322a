/**
 * Tells somebody of each denied call.
 *
 * @param {(alert: { key: string, text: string }, signal: AbortSignal) => Promise<void>} notify
 *   An alert can come twice, and then has the same `key`.
 * @returns {import('mailkeep').Sink}
 */
export function alerts(notify) {
  return {
    name: 'alerts',
    contractVersion: 1,
    // If this rejects, the kernel offers the same entries again.
    async write(tenantId, entries, signal) {
      for (const { result, actorIdentifier, details, currentHash } of entries) {
        signal.throwIfAborted();
        if (result !== 'denied') continue;
        await notify(
          { key: currentHash, text: `${tenantId}: ${actorIdentifier} may not ${details.operation}` },
          signal,
        );
      }
    },
  };
}
