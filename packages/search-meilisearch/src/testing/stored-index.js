import { Fault } from './fault.js';
import { facetsOf, parseFilter } from './filter.js';
import { matchText } from './text.js';

const pick = (document, fields) =>
  fields
    ? Object.fromEntries(fields.filter((name) => name in document).map((name) => [name, document[name]]))
    : document;

export class StoredIndex {
  documents = new Map();
  primaryKey = null;
  settings = {
    searchableAttributes: ['*'],
    filterableAttributes: [],
    sortableAttributes: [],
    distinctAttribute: null,
    typoTolerance: { enabled: true },
    faceting: { maxValuesPerFacet: 100, sortFacetValuesBy: { '*': 'alpha' } },
    pagination: { maxTotalHits: 1000 },
    searchCutoffMs: null,
    facetSearch: true,
    prefixSearch: 'indexingTime',
  };

  constructor(createdAt) {
    this.createdAt = createdAt;
  }

  configure(changes) {
    for (const [name, value] of Object.entries(changes))
      this.settings[name] = value?.constructor === Object ? { ...this.settings[name], ...value } : value;
  }

  /** All or nothing. */
  add(documents, primaryKey, isMerge) {
    const guesses = Object.keys(documents[0] ?? {}).filter((name) => /id$/i.test(name));
    if (this.primaryKey && primaryKey && primaryKey !== this.primaryKey)
      throw new Fault(400, 'index_primary_key_already_exists');
    const key = this.primaryKey ?? primaryKey ?? (guesses.length === 1 && guesses[0]);
    if (!key) throw new Fault(400, 'index_primary_key_multiple_candidates_found');
    if (documents.some((each) => !/^[\w-]{1,511}$/.test(each[key] ?? ''))) throw new Fault(400, 'invalid_document_id');
    this.primaryKey = key;
    for (const each of documents) {
      const id = String(each[key]);
      this.documents.set(id, isMerge ? { ...this.documents.get(id), ...each } : each);
    }
  }

  /** Without a sort, the order is not that of the ids. */
  #select({ filter, sort }, route) {
    const test = parseFilter(filter, this.settings.filterableAttributes, `invalid_${route}_filter`);
    let found = [...this.documents.values()].filter(test).reverse();
    for (const [name, direction] of (sort ?? []).map((rule) => rule.split(':')).reverse()) {
      if (!this.settings.sortableAttributes.includes(name)) throw new Fault(400, `invalid_${route}_sort`);
      const sign = direction === 'asc' ? 1 : -1;
      const keyed = found.map((document) => ({ document, key: facetsOf(document, name).values().next().value }));
      found = keyed.sort((a, b) => sign * ((a.key > b.key) - (a.key < b.key))).map(({ document }) => document);
    }
    return found;
  }

  fetch({ offset = 0, limit = 20, fields, ...request }) {
    const found = this.#select(request, 'document');
    const results = found.slice(offset, offset + limit).map((document) => pick(document, fields));
    return { results, offset, limit, total: found.length };
  }

  #distribution(documents, name) {
    if (!this.settings.filterableAttributes.includes(name)) throw new Fault(400, 'invalid_search_facets');
    const counts = new Map();
    for (const each of documents)
      for (const value of facetsOf(each, name)) counts.set(value, (counts.get(value) ?? 0) + 1);
    return Object.fromEntries([...counts].sort().slice(0, this.settings.faceting.maxValuesPerFacet));
  }

  /** `neededMs` is how long the whole search would take. Past the cutoff it gives a part, and no sign of that. */
  search(request, neededMs) {
    const { offset = 0, limit = 20, page, hitsPerPage, facets } = request;
    const cutoffMs = this.settings.searchCutoffMs ?? 1500;
    const all = matchText(this.#select(request, 'search'), request, this.settings);
    const found = neededMs > cutoffMs ? all.slice(0, (all.length * cutoffMs) / neededMs) : all;
    const reachable = found.slice(0, this.settings.pagination.maxTotalHits);
    const isPaged = page !== undefined || hitsPerPage !== undefined;
    const size = isPaged ? (hitsPerPage ?? 20) : limit;
    const start = isPaged ? ((page ?? 1) - 1) * size : offset;
    const total = reachable.length;
    return {
      hits: reachable.slice(start, start + size).map((document) => pick(document, request.attributesToRetrieve)),
      query: request.q ?? '',
      processingTimeMs: Math.min(neededMs, cutoffMs),
      ...(isPaged
        ? { page: page ?? 1, hitsPerPage: size, totalHits: total, totalPages: size && Math.ceil(total / size) }
        : { offset, limit, estimatedTotalHits: total }),
      ...(facets && { facetDistribution: Object.fromEntries(facets.map((n) => [n, this.#distribution(found, n)])) }),
    };
  }
}
