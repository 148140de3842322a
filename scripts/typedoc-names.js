// A typedoc plugin that names each module as it is imported, and not after its file.
import { Converter, ReflectionKind } from 'typedoc';

export function load(app) {
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.getReflectionsByKind(ReflectionKind.Module))
      module.name = `@mailkeep/${module.name.replace(/\/src\b/, '').replace(/\/sqlite-vec.*/, '/sqlite')}`;
  });
}
