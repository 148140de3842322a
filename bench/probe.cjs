// Preloaded into the measured process. At its end, it writes the peak memory and the event-loop delay to descriptor 3.
const { writeSync } = require('node:fs');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { peakBytes } = require('../scripts/peak-memory.cjs');

const RESOLUTION_MS = 10;
const delay = monitorEventLoopDelay({ resolution: RESOLUTION_MS });
delay.enable();

process.on('exit', () => {
  // The histogram holds the time between ticks, of which the resolution is no delay.
  const ms = (nanoseconds) => Math.max(0, nanoseconds / 1e6 - RESOLUTION_MS);
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  const figures = {
    peakBytes: peakBytes(),
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    delayP99Ms: ms(delay.percentile(99)),
    delayMaxMs: ms(delay.max),
  };
  writeSync(3, JSON.stringify(figures));
});
