/** The long tests run at a small size, unless MAILKEEP_TEST_FULL is set. */
export const sized = (short, full) => (process.env.MAILKEEP_TEST_FULL ? full : short);
