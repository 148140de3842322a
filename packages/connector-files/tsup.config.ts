import { library } from '../../tsup.base.ts';

export default library({ index: 'src/index.ts', worker: 'src/disk/worker.ts' });
