const { existsSync, readFileSync } = require('node:fs');

const STATUS = '/proc/self/status';

/** The most that this process has had resident. On Linux `maxRSS` would start at the size of its parent. */
exports.peakBytes = () =>
  1024 *
  (existsSync(STATUS)
    ? Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, 'utf8'))[1])
    : process.resourceUsage().maxRSS);
