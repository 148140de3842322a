// The rules of docs/access.md, read a second time, plainly and without any of the kernel's code.

const LISTS = { path: 'folders', tags: 'tags', recipients: 'recipients' };
const ADDRESSES = ['userEmail', 'senderEmail', 'recipients'];

function valuesOf(message, field) {
  if (field in LISTS) return message[LISTS[field]];
  const value = field === 'ingestionSource.userId' ? message.owner : message[field];
  return value === null ? [] : [value];
}

/** True, false, or `undefined` if the actor lacks what the condition needs. */
function holds(message, field, condition, actor) {
  const operators = condition !== null && typeof condition === 'object' ? condition : { $eq: condition };
  if (!actor.email && JSON.stringify(operators).includes('user.email')) return undefined;
  const read = (value) => {
    const filled = value.replace(/\$\{user\.(id|email)\}/, (_, name) => actor[name]);
    if (field === 'sentAt') return Date.parse(filled);
    return ADDRESSES.includes(field) ? filled.toLowerCase() : filled;
  };
  const own = valuesOf(message, field);
  const equals = (value) => (value === null ? own.length === 0 : own.includes(read(value)));
  const tests = {
    $eq: equals,
    $ne: (value) => !equals(value),
    $in: (values) => values.some(equals),
    $nin: (values) => !values.some(equals),
    $lt: (value) => own.some((each) => each < read(value)),
    $lte: (value) => own.some((each) => each <= read(value)),
    $gt: (value) => own.some((each) => each > read(value)),
    $gte: (value) => own.some((each) => each >= read(value)),
    $exists: (wanted) => own.length > 0 === wanted,
  };
  return Object.entries(operators).every(([operator, value]) => tests[operator](value));
}

export function allows(rules, actor, action, message) {
  const names = (listed, one, all) => [listed].flat().some((each) => each === one || each === all);
  const applying = rules.filter(
    (rule) =>
      names(rule.action, action, 'manage') &&
      names(rule.subject, 'archive', 'all') &&
      Object.entries(rule.conditions ?? {}).every(
        ([field, condition]) => holds(message, field, condition, actor) ?? rule.inverted,
      ),
  );
  return applying.length > 0 && !applying.some((rule) => rule.inverted);
}
