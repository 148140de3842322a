import { library } from '../../tsup.base.ts';

export default library({ index: 'src/index.ts', client: 'src/client.ts', node: 'src/node.ts' });
