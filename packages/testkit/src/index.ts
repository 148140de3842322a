export { blobStoreSuite } from './blob-store-suite.js';
export {
  type ConnectorCapabilities,
  connectorSuite,
  type SetUpSource,
  type SourceMessage,
  type TestSource,
} from './connector-suite.js';
export { type DocumentFormat, sampleDocument } from './extractor-samples.js';
export { type ExtractorFixture, extractorSuite } from './extractor-suite.js';
export type { Fixture, SetUp } from './fixture.js';
export { type PolicyFixture, policySuite } from './policy-suite.js';
export { queueSuite } from './queue-suite.js';
export { type RetentionHookFixture, retentionHookSuite } from './retention-hook-suite.js';
export { searchSuite } from './search-suite.js';
export { type SampleEmbeddings, semanticSearchSuite } from './semantic-search-suite.js';
export { type SinkFixture, sampleAuditEntries, sinkSuite } from './sink-suite.js';
export { storeSuite } from './store-suite.js';
