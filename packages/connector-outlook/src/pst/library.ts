import type { PLStore, PLSubNode, PUSubNode, ReadFileApi } from '@hiraokahypertools/pst-extractor';

export interface Library {
  openLowPst(api: ReadFileApi): Promise<PLStore>;
  createPUSubNodeFrom(node: PLSubNode): PUSubNode;
}

/**
 * The library's node and table layers. Its `openPst` refuses a file without the name map (node 97), which mail does not
 * need, and its message classes decode all text in one code page. These modules are not among its exports, which is
 * why its version is pinned.
 */
export async function loadLibrary(): Promise<Library> {
  const index = import.meta.resolve('@hiraokahypertools/pst-extractor');
  const { openLowPst }: Pick<Library, 'openLowPst'> = await import(new URL('PLUtil.js', index).href);
  const { createPUSubNodeFrom }: Pick<Library, 'createPUSubNodeFrom'> = await import(
    new URL('PUSubNode.js', index).href
  );
  return { openLowPst, createPUSubNodeFrom };
}
