import { library } from '../../tsup.base.ts';

export default library({ index: 'src/index.ts', sqlite: 'src/sqlite-vec/sqlite-vec.ts' });
