export { type SplunkSinkOptions, splunkSink } from './splunk.js';
export { type WebhookSinkOptions, webhookSink } from './webhook.js';
