import { library } from '../../tsup.base.ts';

export default library({ index: 'src/index.ts', kysely: 'src/kysely.ts' }, ['kysely']);
