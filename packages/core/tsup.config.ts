import { library } from '../../tsup.base.ts';

export default library(
  {
    index: 'src/index.ts',
    plugin: 'src/plugin.ts',
    store: 'src/store.ts',
    schemas: 'src/schemas.ts',
    worker: 'src/workers/tasks.ts',
  },
  [
    '@casl/ability',
    'chardet',
    'croner',
    'htmlparser2',
    'ipaddr.js',
    'libmime',
    'libqp',
    'lru-cache',
    'nodemailer',
    'tsyringe',
    'uuid',
    'xss',
  ],
);
