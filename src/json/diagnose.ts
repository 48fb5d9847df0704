import type { MessageKey } from '../messages/en';
import { type Params, Refusal } from '../messages/refusal';

const SPACE = /[ \t\n\r]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /[\p{L}_$][\p{L}\d_$]*/uy;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const UNFINISHED_ESCAPE = /\\(?:u[0-9a-fA-F]{0,3})?$/y;
const UNFINISHED_NUMBER = /(?:-|\.|[eE][+-]?)$/y;
const LITERALS = ['true', 'false', 'null'];

/** Finds the place and the cause of the first fault in text that `JSON.parse` has refused. */
export function diagnose(text: string): Refusal {
  try {
    new Scanner(text).scan();
  } catch (refusal) {
    if (refusal instanceof Refusal) return refusal;
    throw refusal;
  }
  return new Refusal('json.value', { line: 1, column: 1 });
}

/** Keeps its own stack, so that no depth of nesting can overflow the call stack. */
class Scanner {
  private at = 0;
  private readonly closers: string[] = [];

  constructor(private readonly text: string) {}

  scan(): void {
    do {
      while (this.openOrValue()) this.memberStart();
    } while (this.nextMember());
    if (this.peek() !== undefined) this.unexpected('json.trailing');
  }

  /** Takes a whole value, or the opening of a container that has members, and then says so. */
  private openOrValue(): boolean {
    const char = this.peek();
    if (char === '{' || char === '[') {
      const closer = char === '{' ? '}' : ']';
      this.at++;
      if (this.peek() !== closer) return this.closers.push(closer) > 0;
      this.at++;
    } else if (char === '"') this.string();
    else if (char !== undefined && /[-+.\d]/.test(char)) this.number();
    else this.literal();
    return false;
  }

  private nextMember(): boolean {
    while (this.closers.length > 0) {
      const closer = this.closers.at(-1);
      const char = this.peek();
      if (char !== ',' && char !== closer) this.unexpected('json.expected', { expected: `"," or "${closer}"` });
      const position = this.at++;
      if (char === ',') {
        if (this.peek() === closer) this.fail('json.trailingComma', position);
        this.memberStart();
        return true;
      }
      this.closers.pop();
    }
    return false;
  }

  private memberStart(): void {
    if (this.closers.at(-1) !== '}') return;
    const char = this.peek();
    if (char !== '"') {
      if (this.match(WORD) || /\d/.test(char ?? '')) this.fail('json.unquotedKey');
      this.unexpected('json.expected', { expected: '"key"' });
    }
    this.string();
    if (this.peek() !== ':') this.unexpected('json.expected', { expected: '":"' });
    this.at++;
  }

  private string(): void {
    const { text } = this;
    for (this.at++; text[this.at] !== '"'; ) {
      if (this.at >= text.length || this.match(UNFINISHED_ESCAPE)) this.fail('json.cutOff', text.length);
      if (text.charCodeAt(this.at) < 0x20) this.fail('json.control');
      this.at += text[this.at] === '\\' ? (this.match(ESCAPE) ?? this.fail('json.escape')).length : 1;
    }
    this.at++;
  }

  private number(): void {
    const start = this.at;
    const token = this.match(NUMBER) ?? '';
    this.at += token.length;
    const next = this.text[this.at] ?? '';
    if (this.match(UNFINISHED_NUMBER)) this.fail('json.cutOff', this.text.length);
    if (token && /\d/.test(next)) this.fail('json.leadingZero', start);
    if (!token || /[.eExX]/.test(next)) this.fail('json.number', start);
    if (this.match(WORD)) this.fail('json.suffix');
  }

  private literal(): void {
    const word = this.match(WORD) ?? this.unexpected('json.value');
    if (!LITERALS.includes(word)) {
      const cutOff = this.at + word.length === this.text.length && LITERALS.some((literal) => literal.startsWith(word));
      this.fail(cutOff ? 'json.cutOff' : 'json.word', cutOff ? this.text.length : this.at);
    }
    this.at += word.length;
  }

  private peek(): string | undefined {
    this.at += (this.match(SPACE) as string).length;
    return this.text[this.at];
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0];
  }

  /** Prefers a well-known cause to the general one. */
  private unexpected(key: MessageKey, params?: Params): never {
    const char = this.text[this.at];
    if (char === undefined) this.fail('json.cutOff');
    if (char === "'") this.fail('json.singleQuotes');
    if ('“”„‘’＂'.includes(char)) this.fail('json.curlyQuotes');
    if (this.match(/\/[/*]|#/y)) this.fail('json.comment');
    this.fail(key, this.at, params);
  }

  private fail(key: MessageKey, position = this.at, params?: Params): never {
    const lines = this.text.slice(0, position).split(/\r\n|\n|\r/);
    throw new Refusal(key, { ...params, line: lines.length, column: (lines.at(-1) as string).length + 1 });
  }
}
