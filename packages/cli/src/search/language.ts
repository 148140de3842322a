export const SEARCH_LANGUAGE = `
The search language:
  a b   a OR b   -a   ( )    and, or, not, grouping
  "a b"   pre*               phrase, prefix
  from: to: cc: bcc:         an address, its local part or domain, or a word
                             of the name; to: covers Cc and Bcc
  subject: body:             text in that place
  filename: attachment:      an attachment's name, or its text
  mailbox: folder: tag:      exactly this value
  source: msgid: thread:     exactly this value
  after:2024-01-31           from this day on, in UTC
  before:2025-01-01          up to this day, but not on it
  larger:5M  smaller:100K    the size of the message
  has:attachment

Words match whole, ignoring case and accents. No query matches everything.
The shell removes quotes, so put a query with a phrase in a second pair.`;
