import { library } from '../../tsup.base.ts';

export default library({ index: 'src/index.ts', schemas: 'src/schemas.ts', worker: 'src/workers/tasks.ts' });
