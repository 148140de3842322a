import { Command, type ParseOptionsResult } from 'commander';

/** `--anything`, or a dash and one letter. */
const FLAG = /^(--|-[a-z]$)/i;

/** A command whose arguments are a query, in which `-spam` is a term rather than an unknown flag. */
export class QueryCommand extends Command {
  override parseOptions(args: string[]): ParseOptionsResult {
    // `unknown` holds the first word that looks like a flag, and every later one that no flag has taken.
    const { operands, unknown } = super.parseOptions(args);
    const end = unknown.includes('--') ? unknown.indexOf('--') : unknown.length;
    const before = unknown.slice(0, end);
    return {
      operands: [...operands, ...before.filter((word) => !FLAG.test(word)), ...unknown.slice(end + 1)],
      unknown: before.filter((word) => FLAG.test(word)),
    };
  }
}
