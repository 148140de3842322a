const NOT_MAIL: readonly (readonly [RegExp, string])[] = [
  [/^IPM\.(?:Contact|AbchPerson)\b/i, 'a contact'],
  [/^IPM\.DistList\b/i, 'a distribution list'],
  [/^IPM\.(?:Appointment\b|OLE\.CLASS\.\{00061055-)/i, 'an appointment'],
  [/^IPM\.Task\b/i, 'a task'],
  [/^IPM\.StickyNote\b/i, 'a note'],
  [/^IPM\.Activity\b/i, 'a journal entry'],
  [/^IPM\.Post\b/i, 'a post'],
  [/^IPM\.Document\b/i, 'a document'],
  [/^IPM\.(?:Microsoft\.ScheduleData|Configuration)\b/i, "Outlook's own data"],
];

/** A class that is not known is archived: custom forms are mail too, and keeping too much loses nothing. */
export function exclusionOf(messageClass: string): string | undefined {
  const kind = NOT_MAIL.find(([pattern]) => pattern.test(messageClass))?.[1];
  return kind && `Not mail: ${kind}`;
}
